"""What a fit comes to, in words, and what to do next."""

from control.settings import Settings
from treadline.tuning.advice import Advice
from treadline.tuning.fit import Fit

NEEDED = "ks", "kv", "ka", "ks_turn", "kv_turn", "ka_turn", "track_width"
# Of a step that the fit did not see. Teams' own logs give about a fifth of these.
GOOD_ERROR = {"straight": 0.06, "spin": 0.1}
MIN_ERROR = 0.03  # metres at the wheels, under which any share is good
MIN_CHANGE = 0.05  # of a constant, that is worth a word
WORDS = {
    "KS": "friction",
    "KV": "volts for its speed",
    "KA": "inertia",
    "KS_TURN": "turning friction",
    "SCRUB": "scrub",
}


def verdict(fit: Fit | None, advice: Advice, before: Settings, applied: bool) -> list[str]:
    """Two paragraphs."""
    if fit is None:
        said, is_sound = "This log gives feedback gains only, from its relay test.", True
    else:
        said, is_sound = _quality(fit)
    if not advice.changes:
        step = "Nothing needs changing." if is_sound else ""
    elif applied:
        step = "Run `treadline generate`, and deploy."
    else:
        step = "Run this again with --apply, and then `treadline generate`."
    if not is_sound:
        meanwhile = f" Until then: {step}" * bool(step)
        step = f"Characterize in test mode until it says it is done, and tune from that.{meanwhile}"
    return [f"Verdict: {said}{_differences(advice, before)}", f"Next: {step}"]


def _quality(fit: Fit) -> tuple[str, bool]:
    if "wheel_diameter" in fit.estimates and not fit.is_characterization:
        return "This is a good survey. The camera shows the wheels' true size.", True
    if unknown := [name for name in NEEDED if name not in fit.estimates]:
        return (
            f"This log gives only part of the model. It does not show {', '.join(unknown)}.",
            False,
        )
    for kind, _, travel, error in fit.predictions:
        if error > max(GOOD_ERROR[kind] * travel, MIN_ERROR):
            missed = f"It misses a {kind} step that it did not see by {error / travel:.0%}."
            return f"This model is only rough. {missed}", False
    if not fit.predictions:
        return "This log gives the whole model, though it has no spare step to check it on.", True
    worst = max(found.error / max(found.travel, 1e-3) for found in fit.predictions)
    return f"This is a good fit. It predicts steps that it did not see to {worst:.1%}.", True


def _differences(advice: Advice, before: Settings) -> str:
    parts = []
    for name, word in WORDS.items():
        old, new = getattr(before, name.lower()), getattr(advice.tuned, name.lower())
        if old and new is not None and abs(share := new / old - 1.0) > MIN_CHANGE:
            parts.append(f"{abs(share):.0%} {'more' if share > 0.0 else 'less'} {word}")
    return f" Against constants.py, the robot has {', '.join(parts)}." if parts else ""
