"""One path's profile, as `generate` and `plan` make it: its line, its speed, and the check."""

from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

from control.errors import InputError
from control.physics.grip import Slide, usual_slide
from control.profile import WheelProfile
from control.settings import Settings
from paths.checker import check
from paths.path import AnyPath, Limits, Path
from paths.planning.limits import NO_OVERRIDES
from treadline.profiles.retiming import plan_any
from treadline.profiles.writer import rounded
from treadline.racing.slides import (
    FOR_A_LINE,
    SLIDES,
    TRIAL_TOLERANCE,
    Choice,
    boldest_within,
    try_slides,
)

MIN_GAIN = 0.015  # seconds: more than a row
HELD = 0.98  # of a careful plan's time, under which a bold one's shows that the tyres matter
USUAL_CORRIDOR = 0.15  # metres
MAX_SECONDS = 30.0  # of a path that is worth trials and a line: longer than any autonomous


class Planned(NamedTuple):
    profile: WheelProfile
    notices: list[str]


class _Raced(NamedTuple):
    path: AnyPath  # the line, or else the drawing
    profile: WheelProfile
    gain: float
    why_not: str


class Plan:
    """It starts as drawn, which is quick. If it `can_be_quicker`, `quickest` takes seconds."""

    def __init__(self, path: AnyPath, settings: Settings, overrides: Limits = NO_OVERRIDES) -> None:
        """Raises InputError."""
        own = path if isinstance(path, Path) else Path((), ())
        self._path, self._overrides = path, overrides
        self._settings = settings = settings.with_tolerance(own.tolerance)
        self.corridor = corridor_of(path, settings)
        notices: list[str] = []
        self.drawn = Planned(self._checked(path, notices), notices)
        self._is_held_by_tyres = False
        if settings.body:  # judged the same whatever the tolerance, so a wider one is never slower
            careful = SLIDES[1] if self.corridor else usual_slide(TRIAL_TOLERANCE)
            bold, slow = (self._with_slide(path, one, False) for one in (SLIDES[-1], careful))
            self._is_held_by_tyres = bool(bold and slow and bold.duration < HELD * slow.duration)

    @property
    def can_be_quicker(self) -> bool:
        return bool(self.corridor) or self._needs_trials

    @property
    def _can_be_tried(self) -> bool:
        settings = self._settings
        is_able = settings.tolerance and settings.encoders and settings.pose_feedback
        return bool(is_able) and self.drawn.profile.duration < MAX_SECONDS

    @property
    def _needs_trials(self) -> bool:
        return self._is_held_by_tyres and self._can_be_tried

    def gain(self) -> float:
        """The seconds that its line gains by itself, without the trials."""
        return self._raced(self.corridor).gain if self.corridor else 0.0

    def quickest(self, tolerance: float | None = None) -> Planned:
        """Asking again for another `tolerance` costs nothing more."""
        (profile, notices), choices = self._tried
        tolerance = tolerance or self._settings.tolerance or 0.0
        return Planned(boldest_within(tolerance, choices) if choices else profile, notices)

    @cached_property
    def _tried(self) -> tuple[Planned, list[Choice]]:
        path, (profile, notices) = self._path, self.drawn
        if self.corridor:
            path, profile, _, why_not = self._raced(self.corridor)
            kept = f"It keeps to the drawn line: {why_not}."
            notices = [kept, *notices] if why_not else _of_a_line(notices)
        choices = (
            try_slides(partial(self._with_slide, path), self._settings)
            if self._needs_trials
            else []
        )
        return Planned(profile, notices), choices

    def _raced(self, corridor: float) -> _Raced:
        from treadline.racing.line import NoLine, racing_line, require_sound  # CasADi loads slowly

        path, settings, drawn = self._path, self._settings, self.drawn.profile
        slide = SLIDES[1] if self._can_be_tried else usual_slide(settings.tolerance)
        shaping = FOR_A_LINE if self._needs_trials else slide if self._is_held_by_tyres else None
        try:
            if drawn.duration > MAX_SECONDS:
                raise NoLine(f"it lasts over {MAX_SECONDS:g} s")
            line = racing_line(replace(path, slide=shaping), settings, self._overrides, corridor)
            before, after = (self._with_slide(one, shaping or slide) for one in (path, line))
            if not (after and (profile := self._with_slide(line, slide))):
                raise NoLine("the solver's line cannot be driven within the limits")
            if (gain := (before or drawn).duration - after.duration) < MIN_GAIN:
                raise NoLine(f"nothing within {corridor:g} m of it is quicker")
            require_sound(profile, drawn, settings, corridor)
        except NoLine as reason:
            return _Raced(path, drawn, 0.0, str(reason))
        return _Raced(line, profile, gain, "")

    def _with_slide(self, path: AnyPath, slide: Slide, checked: bool = True) -> WheelProfile | None:
        """None if it cannot be driven so."""
        path = replace(path, slide=slide)
        try:
            if checked:
                return replace(self._checked(path, []), slide=slide)
            return plan_any(path, self._settings, overrides=self._overrides)
        except InputError:
            return None

    def _checked(self, path: AnyPath, notices: list[str]) -> WheelProfile:
        settings, overrides = self._settings, self._overrides
        profile = rounded(plan_any(path, settings, overrides=overrides, notify=notices.append))
        if faults := check(profile, settings, path, overrides=overrides):
            raise InputError(
                f"Its profile failed the check: {faults[0].rstrip('.')}. "
                "Ease the curve there, or lower the path's limits."
            )
        return profile


def corridor_of(path: AnyPath, settings: Settings) -> float | None:
    return (
        path.corridor if isinstance(path, Path) and path.corridor is not None else settings.corridor
    )


def _of_a_line(notices: list[str]) -> list[str]:
    """Without those that speak of the drawing's own curves and times."""
    return [one for one in notices if not one.startswith(("The curve is so", "This robot cannot"))]
