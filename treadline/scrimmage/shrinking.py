"""Cuts a match down to the fewest events that still break its rule.

Hypothesis can shrink only what it drew itself, and tries hundreds of cases, where a minute holds
ten whole matches. This first cuts away time, and so makes each further try cheap.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from treadline.scrimmage.match import PARTS, Event, Match, event
from treadline.scrimmage.rules import Finding, Score

PATIENCE = 50.0  # seconds, after which no further try starts
LASTING = "encoder", "gyro", "camera"
TRIMMINGS = "cut", "detour", "beside_a_shot", "may_fail", "on_failure", "shoots", "markers"


class Shrinker:
    def __init__(
        self, score: Score, finding: Finding, judge: Callable[[Match], Score | None]
    ) -> None:
        """`judge` gives None for a match that cannot be played."""
        self.score, self.finding, self._judge = score, finding, judge
        self._deadline = time.perf_counter() + PATIENCE

    def shrink(self) -> tuple[Score, Finding]:
        play = self.finding.play
        teleop = self.score.match.teleop[: 0 if play is None else play + 1]
        if not any(self._try(match) for match in self._endings(teleop)):
            self._try(replace(self.score.match, teleop=teleop))
        size = None
        while size != self.score.match.size:
            size = self.score.match.size
            for part in PARTS:
                self._thin(part)
        for index in range(len(self.score.match.routine)):
            self._trim(index)
        return self.score, self.finding

    def _try(self, match: Match) -> bool:
        if match == self.score.match or time.perf_counter() > self._deadline:
            return False
        score = self._judge(match)
        for finding in score.findings if score else ():
            if score and finding.kind == self.finding.kind:
                self.score, self.finding = score, finding
                return True
        return False

    def _endings(self, teleop: list[Event]) -> Iterator[Match]:
        """Its last few plays alone, from where the robot then stood."""
        count = 1
        while count <= len(teleop):
            alone = replace(self.score.match, routine=[], in_autonomous=[])
            first, match = len(teleop) - count, self.score.match
            earlier = (*match.in_autonomous, *teleop[:first])
            lasting = [one for one in earlier if one["kind"] in LASTING]
            yield self._from(first, replace(alone, teleop=[*lasting, *teleop[first:]]))
            count *= 2

    def _from(self, play: int, match: Match) -> Match:
        places = self.score.places
        if play >= len(places) or match.routine:
            return match
        return match.without("start").with_setup(event("start", pose=places[play]))

    def _thin(self, part: str) -> None:
        """Takes out halves, then quarters, and so on down to single events."""
        count = len(getattr(self.score.match, part))
        while count:
            first = 0
            while first < len(events := getattr(self.score.match, part)):
                match = replace(
                    self.score.match, **{part: events[:first] + events[first + count :]}
                )
                if not first and part in ("teleop", "routine"):
                    match = self._from(count if part == "teleop" else 0, match)
                first += 0 if self._try(match) else count
            count //= 2

    def _trim(self, index: int) -> None:
        """Takes out each option of that step."""
        step = self.score.match.routine[index]
        for name in (*TRIMMINGS, *step.get("options", ())):
            routine = list(self.score.match.routine)
            routine[index] = {key: value for key, value in routine[index].items() if key != name}
            if name not in TRIMMINGS:
                options = self.score.match.routine[index]["options"]
                routine[index] = self.score.match.routine[index] | {
                    "options": {key: value for key, value in options.items() if key != name}
                }
            self._try(replace(self.score.match, routine=routine))
