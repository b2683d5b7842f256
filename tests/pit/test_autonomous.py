import tomllib
import warnings
from pathlib import Path

import pytest

import constants
from control.errors import InputError
from paths.field.field_file import field_notices, load_field, unknown_obstacle
from subsystems.vision.camera import NO_LIBRARY
from treadline.collisions import how_to_allow
from treadline.mistakes.source import Source
from treadline.sim.fast import run_fast
from treadline.sim.job import Job

ROOT = Path(constants.__file__).parent
LEAVE_OUT = (
    "To deploy without an autonomous, list only those that you want in constants.py, as in "
    'AUTOS = ("one", "another").'
)


def deployed_packages():
    robotpy = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["robotpy"]
    return [f"robotpy[{','.join(robotpy.get('components', ()))}]", *robotpy.get("requires", ())]


def fail_on(problems):
    if problems:
        pytest.fail("\n".join(problems), pytrace=False)


def test_every_profile_is_up_to_date(sim):
    fail_on(sim.container.autos.stale.values())


def test_the_field_can_be_read(settings):
    try:
        load_field(settings)
    except InputError as error:
        pytest.fail(str(error), pytrace=False)
    for notice in field_notices(settings):
        warnings.warn(notice, stacklevel=1)
    fail_on(list(filter(None, [unknown_obstacle(settings)])))


def test_every_autonomous_can_be_built(sim):
    autos = sim.container.autos
    for gap in (*autos.gaps.values(), *autos.idle_corrections):
        warnings.warn(gap, stacklevel=1)
    problems = [*autos.dropped.values(), *autos.missing.values()]
    fail_on(problems and [*problems, LEAVE_OUT])


def test_every_button_is_bound_and_every_subsystem_stops(sim):
    sim.container.kit.stop()
    fail_on(sim.container.alerts.exceptions.values())


def test_no_two_motors_share_a_can_id_and_each_correction_has_its_path(sim):
    fail_on(sim.container.alerts.mistakes)


def test_the_code_has_nothing_that_would_never_run_or_not_load(sim):
    source = Source(ROOT)
    crashes, doubts = source.undeployed_imports(deployed_packages())
    for doubt in (*source.unused_routines(), *doubts):
        warnings.warn(doubt, stacklevel=1)
    fail_on([*crashes, *source.misspelt_hooks(), *source.repeated_routines()])


def test_the_cameras_library_is_here_and_will_be_deployed(settings, sim):
    listed = any("photonlibpy" in item for item in deployed_packages())
    if settings.pose_camera == "photonvision" and not (listed and sim.drivetrain.camera):
        fail_on([NO_LIBRARY])
    if settings.piece_camera == "photonvision" and not listed:
        fail_on([NO_LIBRARY.replace("POSE_", "PIECE_")])


@pytest.mark.parametrize("alliance", ["blue", "red"])
def test_every_autonomous_arrives(settings, library, sim, alliance):
    problems, follower = [], settings.follower
    for name in list(sim.container.autos.routines):
        run = run_fast(Job(settings, library, name, follower, red=alliance == "red"))
        for notice in run.notices if alliance == "blue" else ():
            warnings.warn(f"'{name}': {notice}", stacklevel=1)
        for trouble in [f"It stopped: {run.failure}."] * bool(run.failure) + run.hits:
            problems.append(
                f"'{name}': {trouble} To watch it, run "
                f'`treadline drive "{name}" --fast --alliance {alliance}`.'
            )
        problems += filter(None, [how_to_allow(run.collisions, bool(run.failure))])
    fail_on(problems and [*problems, LEAVE_OUT])
