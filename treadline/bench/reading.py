"""What files cost: reading beside planning, and loading at the robot's start-up."""

import itertools
import pathlib
import statistics
import tempfile
import timeit
from collections.abc import Callable
from functools import partial

from control.script import Step
from control.settings import Settings
from paths.files.discovery import SOURCES
from paths.files.pathweaver_lookup import FILE_NAME
from paths.files.profile_file import file_name, read_profile_file
from paths.path import AnyPath
from paths.planner import plan
from paths.store import GENERATED, load_library
from treadline.bench.table import Table
from treadline.profiles.generating import bring_up_to_date
from treadline.profiles.retiming import plan_any
from treadline.readers import native, read
from treadline.scenarios.sample_files import sample_files

_PATH_COUNT = 50
_START_UP_BUDGET = 200.0  # ms: a tenth of what pyfrc allows robotInit
_LONG_SECONDS = 15.0


def run(settings: Settings, quick: bool) -> list[Table]:
    repeats = 5 if quick else 41
    with tempfile.TemporaryDirectory() as scratch:
        root = pathlib.Path(scratch)
        return [
            _reading(root / "formats", settings, repeats),
            _loading(root / "long", root / "many", settings, repeats),
        ]


def _reading(folder: pathlib.Path, settings: Settings, repeats: int) -> Table:
    table = Table(
        "Reading a file, beside planning it",
        ["File", "Size, kB", "Read, ms", "Plan, ms"],
        method=f"One 10 m route of four waypoints in each format; the median of {repeats} runs.",
    )
    files = sample_files()
    _write(folder, files)
    for name in files:
        if name == FILE_NAME:
            continue
        reading = _milliseconds(partial(read, folder / name), repeats)
        planning = _milliseconds(partial(plan_any, _path(folder / name), settings), repeats)
        size = (folder / name).stat().st_size / 1000
        table.rows.append([name, f"{size:.1f}", f"{reading:.2f}", f"{planning:.2f}"])
        if reading >= planning:
            table.misses.append(f"{name} takes longer to read than to plan.")
    return table


def _loading(long: pathlib.Path, many: pathlib.Path, settings: Settings, repeats: int) -> Table:
    table = Table(
        "Loading generated profiles",
        ["What", "Load, ms", "Beside"],
        method=(
            "One profile is read, checksummed and parsed. The library is loaded as the robot does "
            f"it, with the check of every source for staleness. The median of {repeats} runs."
        ),
    )
    for name, text in _long_paths(settings).items():
        _write(long / SOURCES, {f"{name}.toml": text})
        bring_up_to_date(long, settings)
        path, saved = native.parse(text), long / GENERATED / file_name(name)
        what = f"A {plan_any(path, settings).duration:.1f} s {name}"
        loading = _milliseconds(partial(read_profile_file, saved), repeats)
        planning = _milliseconds(partial(plan, path, settings), repeats)
        table.rows.append([what, f"{loading:.2f}", f"{planning:.2f} to plan"])
        if loading >= planning:
            table.misses.append(f"{what} takes longer to load than to plan.")

    files = sample_files()
    project = {FILE_NAME: files.pop(FILE_NAME)}
    names = [f"{n} {name}" for n in range(_PATH_COUNT) for name in files][:_PATH_COUNT]
    _write(many / SOURCES, project | {name: files[name.partition(" ")[2]] for name in names})
    bring_up_to_date(many, settings)
    loaded = len(load_library(many, settings).profiles)
    start_up = _milliseconds(partial(load_library, many, settings), repeats)
    table.rows.append([f"{loaded} paths, all formats", f"{start_up:.1f}", "2000 for robotInit"])
    if loaded < _PATH_COUNT or start_up > _START_UP_BUDGET:
        table.misses.append(f"{_PATH_COUNT} paths did not load within {_START_UP_BUDGET:g} ms.")
    return table


def _long_paths(settings: Settings) -> dict[str, str]:
    """Two paths that fill the autonomous period: a usual one, and one that is quick to plan."""
    weave = ""
    for n in itertools.count():
        weave += f"[[waypoints]]\nx = {3 * n}\ny = {2 + n % 2}\nheading = 0\n"
        if n and plan_any(native.parse(weave), settings).duration >= _LONG_SECONDS:
            break
    crawl = (
        "waypoints = [{x = 1, y = 1, heading = 0}, {x = 5, y = 2, heading = 0}]\n"
        "limits = {max_velocity = 0.3}\n"
    )
    return {"weave": weave, "crawl": crawl}


def _path(file: pathlib.Path) -> AnyPath:
    content = read(file).content
    assert not isinstance(content, Step)
    return content


def _write(folder: pathlib.Path, files: dict[str, str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


def _milliseconds(job: Callable[[], object], repeats: int) -> float:
    return 1000 * statistics.median(timeit.repeat(job, number=1, repeat=repeats))
