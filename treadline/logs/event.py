"""A folder of logs: an event's matches side by side, and what drifts from one to the next."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from control.errors import InputError
from treadline.logs.match import LoggedMatch, latest, matches_in
from treadline.logs.reading import read_log
from treadline.logs.steps import CUT_SHORT, LoggedStep
from treadline.logs.wear import Wear, wear_in

# As subsystems/match_log.py names them: the number, the time once known, and the match.
NAME = re.compile(r"treadline_(\d+)(_\d{8}_\d{6})?(_\w*_[A-Z]\d+)?\.wpilog")
HEADER = (
    *("Match", "Alliance", "Autonomous", "Result"),
    *("Battery (V)", "Sag (milliohms)", "Lowest (V)", "Right wheel over left"),
)
# Chosen: the least that is worth a word.
WEAK_SAG, WEAK_VOLTS = 1.25, 0.3  # times the usual; and volts under it
WEAR, STEP_ERROR = 0.004, 0.05  # of a wheel's size; and metres more on one alliance


@dataclass(frozen=True)
class Entry:
    file: Path
    match: LoggedMatch
    wear: Wear

    @property
    def label(self) -> str:
        return self.match.name or self.file.stem


def read_event(folder: Path, notices: list[str]) -> list[Entry]:
    """The matches of the latest event, oldest first. With none, each log's last autonomous."""
    files = sorted((one for one in folder.rglob("*.wpilog") if one.is_file()), key=_age)
    if not files:
        raise InputError("It has no .wpilog file. Copy the robot's logs there, or name a log.")
    # The logs of a day in the pit are long, and are named so.
    named = [one for one in files if not (parts := NAME.fullmatch(one.name)) or parts[3]]
    found = _matches(named, notices)
    if not any(match.name for _, match in found):
        found = _matches([one for one in files if one not in named], notices) + found
    if official := [(file, match) for file, match in found if match.name]:
        found = [pair for pair in official if pair[1].event == official[-1][1].event]
    elif not (found := [(file, match) for file, match in found if match.auto]):
        raise InputError(
            f"None of its {len(files)} logs has a match or an autonomous. Name one log, to see its "
            f"other runs. {' '.join(notices[:3])}".strip()
        )
    return [Entry(file, match, wear_in(match.log, match.spans)) for file, match in found]


def match_rows(entries: list[Entry]) -> list[list[str]]:
    def shown(value: float, form: str) -> str:
        return "-" if math.isnan(value) else format(value, form)

    return [
        [
            *(one.label, one.match.alliance, one.match.auto or "-", one.match.result or "-"),
            *(shown(one.wear.volts, ".1f"), shown(one.wear.ohms * 1e3, ".0f")),
            *(shown(one.wear.lowest, ".1f"), shown(one.wear.wheels, "+.1%")),
        ]
        for one in entries
    ]


def step_table(entries: list[Entry]) -> tuple[list[str], list[list[str]]]:
    """A row for each path and move, and a column for each match."""
    header = ["Step", *(f"{one.label}, {one.match.alliance}" for one in entries)]
    rows = []
    for (auto, name, _), steps in _by_step(entries).items():
        cells = [_cell(steps[index]) if index in steps else "" for index in range(len(entries))]
        rows.append([f"{auto}: {name}", *cells])
    return header, rows


def drifts(entries: list[Entry]) -> list[str]:
    return [*_of_the_steps(entries), *_of_the_batteries(entries), *_of_the_wheels(entries)]


def _age(file: Path) -> tuple[str, int, float]:
    parts = NAME.fullmatch(file.name)
    return (parts and parts[2]) or "", int(parts[1]) if parts else 0, file.stat().st_mtime


def _matches(files: list[Path], notices: list[str]) -> list[tuple[Path, LoggedMatch]]:
    found = []
    for file in files:
        try:
            matches = matches_in(read_log(file))
        except InputError as error:
            notices.append(f"{file.name} is left out. {error}")
            continue
        kept = [one for one in matches if one.name] or filter(None, [latest(matches)])
        found += [(file, match) for match in kept]
    return found


def _by_step(entries: list[Entry]) -> dict[tuple[str, str, int], dict[int, LoggedStep]]:
    """By the autonomous, the name and its count there; and then by the match."""
    table: dict[tuple[str, str, int], dict[int, LoggedStep]] = defaultdict(dict)
    for index, entry in enumerate(entries):
        steps = [one for one in entry.match.steps if one.outcome or not math.isnan(one.metres)]
        steps = [  # one that goes on after a lost link counts once
            one
            for one, after in zip_longest(steps, steps[1:])
            if not (after and after.name == one.name and one.outcome == CUT_SHORT)
        ]
        for place, step in enumerate(steps):
            count = sum(other.name == step.name for other in steps[:place])
            table[entry.match.auto, step.name, count][index] = step
    return table


def _cell(step: LoggedStep) -> str:
    error = "" if math.isnan(step.metres) else f", {step.metres * 100:.0f} cm"
    return f"{step.seconds:.1f} s{error}{f', {step.outcome}' * step.has_failed}"


def _of_the_steps(entries: list[Entry]) -> Iterator[str]:
    for (auto, name, _), steps in _by_step(entries).items():
        sides = {
            side: [step for index, step in steps.items() if entries[index].match.alliance == side]
            for side in ("blue", "red")
        }
        for side, other in ("blue", "red"), ("red", "blue"):
            ours, theirs = sides[side], sides[other]
            if not (ours and theirs) or any(one.has_failed for one in theirs):
                continue
            here, there = (np.median([one.metres for one in some]) for some in (ours, theirs))
            failed = sum(one.has_failed for one in ours)
            if 2 * failed > len(ours):
                how = f"failed in {failed} of {len(ours)} matches on {side}, and in none on {other}"
            elif here > there + STEP_ERROR:
                how = f"ends {here * 100:.0f} cm off on {side}, and {there * 100:.0f} on {other}"
            else:
                continue
            yield (
                f"In '{auto}', '{name}' {how}. That end of the field may differ: move its goal in "
                f"{side.upper()}_CORRECTIONS."
            )


def _of_the_batteries(entries: list[Entry]) -> Iterator[str]:
    known = [one for one in entries if not math.isnan(one.wear.ohms)]
    for entry in known if len(known) > 1 else ():
        others = [one.wear for one in known if one is not entry]
        (volts, ohms, *_), usual = entry.wear, Wear(*np.median(others, axis=0))
        if ohms > WEAK_SAG * usual.ohms:
            yield (
                f"The battery of {entry.label} sagged by {ohms * 1e3:.0f} milliohms, and the "
                f"others by {usual.ohms * 1e3:.0f}. Check its leads, or put it aside."
            )
        elif volts < usual.volts - WEAK_VOLTS:
            yield (
                f"The battery of {entry.label} rested at {volts:.1f} V, and the others at "
                f"{usual.volts:.1f}. Charge it for longer."
            )


def _of_the_wheels(entries: list[Entry]) -> Iterator[str]:
    known = [one for one in entries if not math.isnan(one.wear.wheels)]
    if len(known) > 1:
        sizes = [one.wear.wheels for one in known]
        change = np.polyfit(np.linspace(0.0, 1.0, len(known)), sizes, 1)[0]
        if abs(change) > WEAR:
            yield (
                f"The {'left' if change > 0 else 'right'} wheels have become {abs(change):.1%} "
                f"smaller than the others since {known[0].label}. Check their tread, and tune."
            )
