"""Stand-ins for a team's function that sees a target, each unreliable in its own way."""

import math

from commands.driver_station.alliance import our_side
from commands.kit import Kit
from control.geometry import Point

# How often each is drawn. "camera" is the simulated camera, looking at a piece on the floor.
SIGHTS = {"camera": 3, "flickers": 2, "jumps": 2, "rolls": 2, "never": 1, "garbage": 1}
UNDER_THE_INTAKE = 0.8  # metres from the robot's centre, within which nothing is seen
ROLLING_TIME, ROLL, OTHER_PIECE = 0.5, 0.3, 1.2  # seconds, and metres along x


class StandInTarget:
    """It comes to rest at `place`, on the blue field. `is_boxed_in` if there is no room there."""

    def __init__(self, kit: Kit, place: Point, sight: str, is_boxed_in: bool = False) -> None:
        self.places = [place, *[(place[0] + OTHER_PIECE, place[1])] * (sight == "jumps")]
        self.is_boxed_in, self._sight = is_boxed_in, sight
        self._drivetrain, self._began, self._last = kit.drivetrain, 0.0, -math.inf
        self._camera = kit.pieces.nearest if sight == "camera" else None

    def __call__(self) -> Point | None:
        if self._camera:
            return self._camera()
        state, sight = self._drivetrain.state, self._sight
        self._began = self._began if state.time < self._last + 1.0 else state.time
        self._last, seconds = state.time, state.time - self._began
        if sight in ("never", "garbage"):
            return None if sight == "never" else (math.nan, math.inf)
        x, y = self.places[-(seconds % 0.51 > 0.4)]
        x += ROLL * max(1.0 - seconds / ROLLING_TIME, 0.0) * (sight == "rolls")
        place = our_side(self._drivetrain).point((x, y))
        is_hidden = seconds > 0.11 and state.pose.distance_to(*place) < UNDER_THE_INTAKE
        return None if sight == "flickers" and (is_hidden or seconds % 0.41 > 0.13) else place
