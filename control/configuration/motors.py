"""The drive's motors, as constants.py lists them."""

from collections.abc import Iterator
from typing import NamedTuple

FOLLOWER_NAMES = "follower", "second follower"
MOTOR_NAMES = [f"{side} {n}" for side in ("left", "right") for n in ("leader", *FOLLOWER_NAMES)]
LEADERS = frozenset({"left leader", "right leader"})  # by name


class Motor(NamedTuple):
    name: str  # such as "left leader"
    side: str
    can_id: int
    kind: str  # "Talon" or "Victor"
    opposed: bool  # to its leader

    @property
    def leads(self) -> bool:
        return self.name.endswith("leader")

    @property
    def id_constant(self) -> str:
        return f"{self.side}_{'leader' if self.leads else 'follower'}_id".upper()


def motors_of_side(
    side: str,
    leader: int,
    followers: int | tuple[int, ...] | None,
    opposed: bool | tuple[bool, ...],
    follower_type: str,
) -> Iterator[Motor]:
    yield Motor(f"{side} leader", side, leader, "Talon", False)
    ids = (followers,) if isinstance(followers, int) else followers or ()
    flags = (opposed,) * len(ids) if isinstance(opposed, bool) else opposed
    for name, can_id, flag in zip(FOLLOWER_NAMES, ids, flags, strict=False):
        yield Motor(f"{side} {name}", side, can_id, follower_type.capitalize(), flag)
