"""What a replay gives. It is apart from the replayer, which loads the vendors' libraries."""

from dataclasses import dataclass

from treadline.logs.log import Columns
from treadline.logs.timeline import Span

FIELDS = "x", "y", "heading", "position_std_dev", "blocked", "bumped"


@dataclass(frozen=True)
class Replayed:
    columns: Columns  # FIELDS, for each row of the log
    alerts: list[Span]
    poses_used: list[tuple[float, bool]]  # each vision pose's time, and whether it was
