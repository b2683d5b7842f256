"""Plays many matches on every core, and shrinks what they find."""

import os
import queue
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self, TypeVar

from control.errors import InputError
from treadline.project import Project
from treadline.scrimmage.match import Match, Scope
from treadline.scrimmage.player import Hang, Player
from treadline.scrimmage.rules import Finding, Rule, Score
from treadline.scrimmage.shrinking import Shrinker

Item = TypeVar("Item")
Result = TypeVar("Result")
Found = tuple[Score, Finding]
HANGS = "hangs"


@dataclass
class Standings:
    scores: list[Score] = field(default_factory=list)

    @property
    def hours(self) -> float:
        return sum(score.seconds for score in self.scores) / 3600

    @property
    def tried(self) -> Counter[Rule]:
        return sum((score.tried for score in self.scores), Counter[Rule]())

    @property
    def broken(self) -> Counter[Rule]:
        return Counter(finding.rule for score in self.scores for finding in score.findings)

    def by_kind(self) -> list[list[Found]]:
        """In the rules' order, and within each kind by seed."""
        kinds: dict[tuple[Rule, str], list[Found]] = {}
        for score in sorted(self.scores, key=lambda score: score.match.seed):
            for finding in score.findings:
                kinds.setdefault(finding.kind, []).append((score, finding))
        return [kinds[kind] for kind in sorted(kinds, key=lambda k: (list(Rule).index(k[0]), k[1]))]


class Tournament:
    """Use it in a `with` block. Each player's output goes to a log in `folder`."""

    def __init__(self, project: Project, folder: Path, cores: int | None = None) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        count = cores or os.cpu_count() or 1
        self._players = [Player(project, folder / f"player-{n}.log") for n in range(count)]
        self._idle: queue.LifoQueue[Player] = queue.LifoQueue()  # so that one job starts only one
        for player in self._players:
            self._idle.put(player)
        self._threads = ThreadPoolExecutor(count)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for player in self._players:
            player.close()

    def play(self, seeds: Iterable[int], scope: Scope) -> Iterator[Score]:
        """In the order that they end."""
        autos = [] if scope.wide else self.call("autos")
        return self.each(lambda seed: self.judge(self.call("draw", seed, scope, autos)), seeds)

    def judge(self, match: Match, only: Rule | None = None) -> Score:
        try:
            score: Score = self.call("judge", match, only)
        except Hang as hang:
            text = f"The robot's loop never came back from {hang}. Nothing in it may wait or spin."
            finding = Finding(
                Rule.CONTAINED, f"{HANGS} at {hang}", "in the match", text, len(match.teleop)
            )
            return Score(match, Counter([Rule.CONTAINED]), [finding])
        return score

    def shrink(self, found: Found) -> Found:
        def judge(match: Match) -> Score | None:
            with suppress(InputError):  # as for a routine that needs what was taken out
                return self.judge(match, found[1].rule)
            return None

        # Each try at a hang would have to wait for it.
        return found if found[1].symptom.startswith(HANGS) else Shrinker(*found, judge).shrink()

    def each(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        futures = [self._threads.submit(work, item) for item in items]
        return (future.result() for future in as_completed(futures))

    def call(self, function: str, *arguments: object) -> Any:
        player = self._idle.get()
        try:
            return player.call(function, *arguments)
        finally:
            self._idle.put(player)
