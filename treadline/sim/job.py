"""A request to run one autonomous, the same for either simulator."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from control.settings import Settings
from paths.path import AnyPath
from paths.store import Library
from treadline.sim.conditions import Condition, Timing

if TYPE_CHECKING:
    from commands.kit import Recipe
    from treadline.sim.chassis import Chassis


@dataclass(frozen=True)
class Job:
    settings: Settings
    library: Library
    auto: "str | Recipe"  # a name from the Auto chooser, or a routine made for the occasion
    follower: str = "roborio"
    condition: Condition = field(default_factory=Condition)
    red: bool = False
    truth: Settings | None = None  # the robot as it is, where the settings are wrong about it
    events: tuple[tuple[float, Callable[["Chassis"], object]], ...] = ()  # (seconds in, what)
    stalls: tuple[tuple[float, float], ...] = ()  # of the robot loop: (seconds in, for how long)
    timing: Timing = field(default_factory=Timing)  # the vendors' take only its loop period
    seed: int = 0  # fast simulator only
    fine_plant: bool = True  # vendors' only: False steps the plant once a loop, as pyfrc does
    paths: Mapping[str, AnyPath] = field(default_factory=dict)  # of the profiles

    def with_camera(self) -> "Job":
        camera = self.settings.pose_camera or "limelight"
        return replace(self, settings=replace(self.settings, pose_camera=camera))
