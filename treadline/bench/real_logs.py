"""The fit on teams' own characterization logs, beside a separate least-squares fit of each."""

from dataclasses import replace

import numpy as np

from control.errors import InputError
from control.settings import Settings
from treadline.bench.table import Table
from treadline.logs.log import Log
from treadline.logs.reading import read_log
from treadline.logs.timeline import Span
from treadline.scenarios.real_logs import CROSS_CHECKS, FOLDER, TOLERANCES
from treadline.tuning import held_out
from treadline.tuning.estimate import Estimate
from treadline.tuning.fit import fit_log
from treadline.tuning.motion import GAP
from treadline.tuning.replay import steps_in

STRAIGHT_TARGET, TURN_TARGET = 0.03, 0.1  # metres, and a share of the angle


def run(settings: Settings, quick: bool) -> list[Table]:
    table = Table(
        "The fit on real robots' logs (the cross-check in brackets)",
        ["Team", *TOLERANCES, "Held-out step (cm)", "Held-out spin", "Halves agree"],
    )
    if not FOLDER.is_dir():
        table.method = f"Not measured: the logs are not at {FOLDER}."
        return [table]
    straight: list[float] = []
    spins: list[float] = []
    for team, checks in list(CROSS_CHECKS.items())[: 2 if quick else None]:
        log = read_log(FOLDER / f"{team}.csv")
        fit, cells = fit_log(log), []
        for (name, (amount, share)), check in zip(TOLERANCES.items(), checks, strict=True):
            value = fit.estimates.get(name, Estimate(np.nan, 0.0)).value
            cells.append("-" if np.isnan(value) else f"{value:.3g}" + f" ({check})" * bool(check))
            if check and not abs(value - check) <= amount + share * check:
                table.misses.append(f"Team {team}'s {name} is {value:.3g}, not near {check}")
        assert fit.wheels is not None
        tried = [held_out.predict(fit.motion, fit.wheels, s) for s in steps_in(fit.motion)]
        metres = [found.error for found in tried if found and found.kind == "straight"]
        shares = [found.error / found.travel for found in tried if found and found.kind == "spin"]
        if team != "1339straight":  # its tests are in 1339's too
            straight, spins = straight + metres, spins + shares
        agreed = halves_agree(log)
        cells += [", ".join(f"{error * 100:.1f}" for error in metres)]
        cells += [", ".join(f"{share:.0%}" for share in shares) or "-"]
        table.rows.append([team, *cells, f"{sum(agreed.values())} of {len(agreed)}"])
        table.misses += [
            f"Team {team}'s halves differ on {name}" for name in agreed if not agreed[name]
        ]
        if not agreed:
            table.misses.append(f"Team {team}'s halves could not be compared")
    medians = np.median(straight), np.median(spins)
    table.method = (
        "Each step is left out in turn, and its first 2.5 s are predicted from its volts. The "
        f"median error is {medians[0] * 100:.1f} cm straight, and {medians[1]:.1%} of the angle in "
        "spins. The halves are every other test, which is mostly forward against backward."
    )
    if medians[0] > STRAIGHT_TARGET or medians[1] > TURN_TARGET:
        table.misses.append("The held-out steps' median error is over 3 cm, or 10% of the angle")
    return [table]


def halves_agree(log: Log) -> dict[str, bool]:
    """For each value that both halves give, whether their margins overlap."""
    test = np.cumsum(np.diff(log.columns["time"], prepend=-np.inf) > GAP)
    halves = []
    for rows in test % 2 == 0, test % 2 == 1:
        columns = {name: values[rows] for name, values in log.columns.items()}
        try:
            half = replace(log, columns=columns, modes=[Span("recording", 0, int(rows.sum()))])
            halves.append(fit_log(half).estimates)
        except InputError:
            return {}
    one, other = halves
    return {
        name: abs(one[name].value - other[name].value) <= one[name].margin + other[name].margin
        for name in one
        if name in other
    }
