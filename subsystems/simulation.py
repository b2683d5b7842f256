"""What a subsystem's `simulationPeriodic` may ask of the simulators: see docs/your-robot.md.

Nothing else may call these. A real robot does not know where it truly is.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from wpimath.geometry import Pose2d

from control.geometry import Pose
from control.settings import Settings


@dataclass
class World:
    """One simulated robot's surroundings."""

    pose: Callable[[], Pose] = lambda: Pose(0.0, 0.0, 0.0)
    truth: Settings | None = None  # the robot as it is built, which constants.py may get wrong
    seed: int = 0
    wild_poses: float = 0.0  # the share of a camera's poses that are metres wrong
    results: dict[str, object] = field(default_factory=dict)


world = World()  # each simulator puts its own here


def true_pose() -> Pose2d:
    """Where the simulated robot really is, whatever it believes."""
    return world.pose().to_wpilib()


def report(label: str, value: object) -> None:
    """Adds a line, such as a count of shots, to what `treadline drive` prints. A number, or True
    and False, is plotted in the replay too."""
    world.results[label] = value
