"""The work of `treadline tune`."""

import json
import math
import sys
from dataclasses import asdict, replace
from pathlib import Path

from control.diagnostics.relay import Oscillation
from control.errors import InputError, printable
from control.settings import Settings
from treadline.logs.log import Log
from treadline.logs.reading import read_log
from treadline.logs.stand_ins import with_stand_ins
from treadline.project import Project, Refusal
from treadline.readers.messages import about
from treadline.reports import tune_report
from treadline.speed.headroom import headroom
from treadline.tuning import constants_file, held_out
from treadline.tuning.advice import Advice, advise, all_gains, changed_constants, oscillation_in
from treadline.tuning.battery_fit import with_battery
from treadline.tuning.fit import UNITS, Fit, fit_log
from treadline.tuning.gyro_tilt import gyro_tilt_changes
from treadline.tuning.tape_fit import fit_tape
from treadline.tuning.tyre_fit import with_tyres
from treadline.tuning.units import refuse_other_units
from treadline.tuning.verdict import verdict


def tune(
    project: Project,
    file: Path,
    *,
    relay: bool,
    as_json: bool,
    apply: bool,
    raise_limits: bool = False,
) -> None:
    _require_own_project(project, apply)
    settings = project.settings()
    with about(file):
        log = read_log(file)
        if log.settings and log.settings.encoders is None:
            raise InputError("That robot has no encoders. Use test mode's tape test, and --tape.")
        if project.is_example:
            settings = log.settings or settings
        oscillation = oscillation_in(log) if relay else None
        if (mismatch := _other_wheels(log, settings)) and apply:
            raise InputError(mismatch)
        fit, notices = _fit(log, settings, optional=relay)
        notices += [mismatch] if mismatch else []
    advice = advise(fit, settings, oscillation)
    notices += advice.notices
    room = headroom(project, advice.tuned, raise_limits)
    changes = advice.changes | gyro_tilt_changes(log, settings) | room.changes
    advice = replace(advice, changes=changes, speed=room.text)
    lines, backup = _change_constants(project, advice.changes, apply)
    name = printable(file.name)
    words = verdict(fit, advice, settings, backup is not None)
    report = tune_report.write(name, words, fit, advice, oscillation, lines, notices)

    if not as_json:
        print(*words, "", sep="\n", flush=True)
    for notice in notices:
        print(printable(f"Notice: {file.name}: {notice}"), file=sys.stderr)
    if as_json:
        extras: dict[str, object] = {
            "verdict": words,
            "notices": notices,
            "applied": backup is not None,
            "report": str(report),
        }
        extras["faster"] = {"share": room.share, "limits": room.limits}
        print(json.dumps(_summary(fit, advice, oscillation) | extras, indent=2))
        return
    for title, rows in tune_report.sections(fit, advice, oscillation):
        print(title)
        for label, value in rows:
            print(f"  {label:<24}{value}")
    print(advice.speed)
    _print_change(lines, "this log")
    print(f"Report: {report}")
    _say_what_was_written(project, backup, bool(lines))


def tune_by_tape(
    project: Project,
    tape: tuple[float, float, float],
    *,
    as_json: bool,
    apply: bool,
    raise_limits: bool = False,
) -> None:
    _require_own_project(project, apply)
    settings = project.settings()
    values = fit_tape(*tape, settings)
    room = headroom(project, replace(settings, **values), raise_limits)
    changes = changed_constants(values, settings) | room.changes
    lines, backup = _change_constants(project, changes, apply)
    if as_json:
        print(json.dumps(values | {"changes": changes, "applied": backup is not None}, indent=2))
        return
    print(room.text)
    _print_change(lines, "the tape")
    _say_what_was_written(project, backup, bool(lines))


def _require_own_project(project: Project, apply: bool) -> None:
    if apply and project.is_example:
        raise Refusal(
            "There is no robot.py here, and the built-in example cannot be changed. Run this in "
            "your project's folder, or start one with `treadline new DIR`."
        )
    if apply and project.is_older:
        raise Refusal(
            "This project is from an earlier Treadline, whose model is not the one that is fitted "
            "here. Run `treadline upgrade` before --apply."
        )


def _change_constants(
    project: Project, changes: dict[str, object], apply: bool
) -> tuple[list[str], Path | None]:
    """The lines that differ, and the old file's backup if they were written."""
    file = project.root / "constants.py"
    with about(file.name):
        lines = constants_file.difference(file, changes)
        return lines, constants_file.apply(file, changes) if apply and lines else None


def _print_change(lines: list[str], source: str) -> None:
    print("Change to constants.py" if lines else f"constants.py already agrees with {source}.")
    for line in lines:
        print(printable(f"  {line}"))


def _say_what_was_written(project: Project, backup: Path | None, differs: bool) -> None:
    if backup is not None:
        print(f"Wrote constants.py; the old one is {backup}. Now run `treadline generate`.")
    elif differs and not project.is_example:
        print("constants.py is unchanged. Add --apply to write this change.")


def _fit(log: Log, settings: Settings, optional: bool) -> tuple[Fit | None, list[str]]:
    """A relay test alone gives gains, though it shows too little for a model."""
    if optional and not any(span.text == "characterization" for span in log.commands):
        return None, [*log.notices, "It has no characterization, so the model is left as it is."]
    log = with_stand_ins(log, settings) if log.lacks else log
    refuse_other_units(fit := fit_log(log), settings)
    fit = with_battery(with_tyres(fit, log, settings), log, settings)
    if fit.wheels is not None:
        fit = replace(fit, predictions=held_out.last_of_each_kind(fit.motion, fit.wheels))
    notices = log.notices + fit.notices
    if log.settings is None and "wheel_diameter" in fit.estimates:
        notices.append(
            "A CSV does not say what WHEEL_DIAMETER it was recorded with, so today's is assumed. "
            "Apply it only once, or the correction is made again."
        )
    return fit, notices


def _other_wheels(log: Log, settings: Settings) -> str | None:
    then = log.settings or settings
    if math.isclose(then.metres_per_tick, settings.metres_per_tick, rel_tol=1e-4):
        return None
    return (
        f"It was recorded with WHEEL_DIAMETER = {then.wheel_diameter:g} and TICKS_PER_WHEEL_TURN "
        f"= {then.ticks_per_wheel_turn:g}, so its metres are not those of constants.py. Deploy, "
        "and characterize again."
    )


def _summary(fit: Fit | None, advice: Advice, oscillation: Oscillation | None) -> dict[str, object]:
    found = fit.estimates if fit else {}
    return {
        **{name: found[name].value if name in found else None for name in UNITS},
        "margins": {name: found[name].margin if name in found else None for name in UNITS},
        "held_out": [found._asdict() for found in fit.predictions] if fit else [],
        "gains": all_gains(advice.tuned),
        "limits": advice.limits,
        "relay": asdict(oscillation) if oscillation else None,
        "changes": advice.changes,
    }
