"""How well a robot is checked, fitted and tuned, and what logs cost."""

import itertools
import random
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from control.settings import Settings
from paths.path import through
from paths.planner import plan
from paths.store import Library
from treadline.bench import tuning_costs
from treadline.bench.margins import COVERAGE
from treadline.bench.table import Table
from treadline.logs.reading import read_log
from treadline.scenarios import tuning_logs as logs
from treadline.scenarios.commissioning import FLAGS, fixed
from treadline.scenarios.robots import unweighed
from treadline.scenarios.tuning_logs import TARGETS
from treadline.sim.conditions import NO_SLIP, Timing, random_timing
from treadline.sim.fast import FastSim, run_fast
from treadline.sim.job import Job
from treadline.sim.testmode import hold, holding
from treadline.tuning.advice import advise, oscillation_in
from treadline.tuning.estimate import Estimate
from treadline.tuning.fit import fit_log
from treadline.worker import call_in_subprocess

END_ERROR = 0.02  # metres
Fitted = tuple[Settings, Mapping[str, Estimate]]  # the truth, and what the fit made of it
EXACT = NO_SLIP["nominal"]


def run(settings: Settings, quick: bool) -> list[Table]:
    count = 2 if quick else 40
    settings = replace(unweighed(settings), wheel_pid=None)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        own, whole_way = _whole_way(settings, count, folder)
        fits = {"test mode": own, **_other_programs(settings, count, folder)}
        wiring = _wiring(settings, quick)
        if not quick:
            fits["test mode, vendors' simulators"] = _on_vendors(settings, folder, wiring)
        return [_accuracy(fits), whole_way, wiring, *tuning_costs.run(settings, quick, folder)]


def _whole_way(settings: Settings, count: int, folder: Path) -> tuple[list[Fitted], Table]:
    fits: list[Fitted] = []
    errors: dict[str, list[float]] = {"untuned": [], "model": [], "Ziegler-Nichols": []}
    farthest, file = 0.0, folder / "log"
    for seed in range(count):
        rng = random.Random(seed)
        truth, timing = logs.random_robot(settings, rng), random_timing(rng, EXACT)
        with FastSim(settings, None, EXACT, truth=truth, timing=timing, seed=seed, log=file) as sim:
            farthest = max(farthest, *(sim.plant.x for _ in holding(sim, "characterize")))
            hold(sim, "relay_test")
        log = read_log(file)
        found = fit_log(log)
        fits.append((truth, found.estimates))
        tuned = advise(found, settings).tuned, advise(found, settings, oscillation_in(log)).tuned
        for results, program in zip(errors.values(), (settings, *tuned), strict=True):
            results.append(_end_error(program, truth, timing, seed))
    table = Table(
        "Characterize, tune, plan and drive",
        ["Gains", "Median end error (cm)", "Worst (cm)"],
        [[name, f"{np.median(e) * 100:.2f}", f"{max(e) * 100:.2f}"] for name, e in errors.items()],
        f"{count} random robots with random sensor timing drive a 4.5 m S in the fast simulator, "
        "on wheels that cannot slip, judged by the true pose. Characterization went at most "
        f"{farthest:.2f} m ahead, of {settings.test_distance:g} m allowed.",
    )
    if max(errors["model"]) > END_ERROR:
        table.misses.append(f"A tuned robot ended over {END_ERROR * 100:g} cm from its goal.")
    if farthest > settings.test_distance:
        table.misses.append("Characterization passed TEST_DISTANCE.")
    return fits, table


def _end_error(settings: Settings, truth: Settings, timing: Timing, seed: int) -> float:
    library = Library({"s": plan(through([(1.0, 1.0, 0.0), (5.0, 3.0, 0.0)]), settings)})
    return run_fast(
        Job(settings, library, "s", condition=EXACT, truth=truth, timing=timing, seed=seed)
    ).end_error


def _other_programs(settings: Settings, count: int, folder: Path) -> dict[str, list[Fitted]]:
    fits: dict[str, list[Fitted]] = {"CSV, ramps and steps": [], "CSV, random volts": []}
    for seed in range(count):
        rng = random.Random(f"csv {seed}")
        truth, sensors = logs.random_robot(settings, rng), logs.random_sensors(rng)
        drivings = logs.ramps_and_steps, logs.wandering(rng, 40.0)
        for results, driving in zip(fits.values(), drivings, strict=True):
            rows = logs.record(truth, driving, 40.0, sensors, seed)
            file = logs.write_csv(folder / "log.csv", rows)
            results.append((truth, fit_log(read_log(file)).estimates))
    return fits


def _on_vendors(settings: Settings, folder: Path, wiring: Table) -> list[Fitted]:
    def in_real_time(*arguments: object) -> list[str]:
        function = "treadline.sim.testmode:hold_in_real_time"
        faults, _ = call_in_subprocess(
            function, *arguments, timeout=150, log=folder / "simulator.log"
        )
        return list(faults)

    truth = logs.random_robot(settings, random.Random("vendors"))
    wrong = _flipped(truth, ("left_inverted", "right_follower_opposed", "right_encoder_reversed"))
    right = fixed(wrong, in_real_time(wrong, truth, "wiring_check")) == truth
    wiring.rows.append(["three at once, vendors' simulators", "1", str(int(right))])
    if not right:
        wiring.misses.append("The wiring check was wrong on the vendors' simulators.")
    wiring.misses += in_real_time(settings, settings, "stream_check")
    in_real_time(settings, truth, "characterize", folder / "logs")
    return [(truth, fit_log(read_log(file)).estimates) for file in (folder / "logs").iterdir()]


def _accuracy(fits: Mapping[str, list[Fitted]]) -> Table:
    table = Table(
        "Worst error of the fit",
        ["Log", "Robots", *TARGETS, "Truth within margin"],
        [["target", "", *(f"{target:.0%}" for target in TARGETS.values()), f"{COVERAGE:.0%}"]],
        "Random robots on wheels that cannot slip, but on tyres in the vendors' simulators. The "
        "CSVs have rows 5 to 20 ms apart, even or not, encoders up to 50 ms late with up to 2 mm "
        "of noise, and a wrapping gyro with a lag of its own.",
    )
    for source, results in fits.items():
        worst, covered = dict.fromkeys(TARGETS, 0.0), []
        for (truth, found), name in itertools.product(results, TARGETS):
            true = getattr(truth.model, name)
            value, margin = found.get(name, (np.inf, 0.0))
            worst[name] = max(worst[name], abs(value / true - 1.0))
            covered.append(abs(value - true) <= margin)
        cells = [f"{error:.2%}" for error in worst.values()]
        table.rows.append([source, str(len(results)), *cells, f"{np.mean(covered):.0%}"])
        table.misses += [f"{name} from {source}" for name in TARGETS if worst[name] > TARGETS[name]]
        if np.mean(covered) < COVERAGE:
            table.misses.append(f"The margins from {source} cover the truth under {COVERAGE:.0%}")
    return table


def _flipped(settings: Settings, names: tuple[str, ...]) -> Settings:
    changes: dict[str, Any] = {name: not getattr(settings, name) for name in names}
    return replace(settings, **changes)


def _wiring(settings: Settings, quick: bool) -> Table:
    table = Table(
        "Wiring check",
        ["Flags wrong", "Robots", "Fixed by one check"],
        method="Each random robot has some of its flags wrong. The check counts as right if doing "
        "as it says gives exactly the true settings. At most one of LEFT_INVERTED, RIGHT_INVERTED "
        "and GYRO_UPSIDE_DOWN is wrong, since only an eye can tell two of them from the third.",
    )
    for number in range(2 if quick else 6):
        cases = [
            names
            for names in itertools.combinations((*FLAGS, "gyro_upside_down"), number)
            if len({"left_inverted", "right_inverted", "gyro_upside_down"} & set(names)) < 2
        ]
        right = 0
        for names in cases:
            rng = random.Random(str(names))
            truth = _flipped(logs.random_robot(settings, rng), names)
            with FastSim(
                settings, None, EXACT, truth=truth, timing=random_timing(rng, EXACT)
            ) as sim:
                faults = hold(sim, "wiring_check").faults
            right += fixed(settings, faults) == _flipped(settings, names) and len(faults) == number
        table.rows.append([str(number), str(len(cases)), str(right)])
        if right < len(cases):
            table.misses.append(f"The wiring check was wrong about {number} flags at once.")
    return table
