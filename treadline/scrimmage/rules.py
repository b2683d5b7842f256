"""The rules by name, and the score that the judges keep. docs/rules.md says what each means."""

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum

from treadline.scrimmage.match import Match


class Rule(StrEnum):
    GOES = "Goes"
    STOPS = "Stops"
    NO_GRUDGE = "No grudge"
    UPRIGHT = "Upright"
    COMES_BACK = "Comes back"
    TRUE_VERDICT = "True verdict"
    KEEPS_TO_ITS_WAY = "Keeps to its way"
    NO_WASTE = "No waste"
    MARKERS = "Markers"
    ENDS = "Ends"
    NO_HISTORY = "No history"
    SYMMETRY = "Symmetry"
    ONE_LIAR = "One liar"
    NO_FALSE_BLAME = "No false blame"
    POWERED = "Powered"
    CONTAINED = "Contained"


@dataclass(frozen=True)
class Finding:
    rule: Rule
    symptom: str  # a few fixed words, by which two findings are taken for the same fault
    when: str
    text: str
    play: int | None = None  # the place in the match's teleop at which it came

    @property
    def kind(self) -> tuple[Rule, str]:
        return self.rule, self.symptom

    def __str__(self) -> str:
        return f"{self.rule}, {self.when}: {self.text}"


@dataclass
class Score:
    """Of one match."""

    match: Match
    tried: Counter[Rule] = field(default_factory=Counter)
    findings: list[Finding] = field(default_factory=list)
    seconds: float = 0.0  # simulated, with the runs that it was compared with
    # Where the robot stood as each of teleop's events began, as (x, y, degrees).
    places: list[tuple[float, float, float]] = field(default_factory=list)
