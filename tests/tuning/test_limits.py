"""What `tune` calls safe."""

import json
from dataclasses import replace

import constants
from tests.programs import treadline
from tests.reference import REFERENCE
from tests.tuning.support import NO_LINE_TO_TRY, make_project, tired_rows
from treadline.scenarios.tuning_logs import write_csv
from treadline.speed.limits import EXAMPLE_BALANCE, EXAMPLE_TURNING, still_to_measure

EXAMPLE = replace(REFERENCE, mass=55.0, cog_ahead=0.03, cog_height=0.25, wheelbase=0.6)


def test_the_examples_numbers_are_known_for_what_they_are():
    assert (constants.COG_AHEAD, constants.COG_HEIGHT) == EXAMPLE_BALANCE
    assert (constants.KV_TURN, constants.KA_TURN) == EXAMPLE_TURNING
    weighed = replace(EXAMPLE, cog_height=0.3, kv_turn=3.1, ka_turn=0.35)
    assert still_to_measure(weighed) == "tune it from a log that has spins in it"
    assert not still_to_measure(replace(weighed, ka_turn=0.4))


def test_limits_are_raised_only_once_the_robot_is_weighed(tmp_path):
    project = make_project(tmp_path, replace(EXAMPLE, **NO_LINE_TO_TRY))
    write_csv(log := tmp_path / "log.csv", tired_rows())
    file = project / "constants.py"
    before = file.read_text()
    refused = treadline(project, "tune", str(log), "--raise-limits", "--apply")
    assert (refused.returncode, file.read_text()) == (1, before)
    assert "First weigh the robot" in refused.stderr
    file.write_text(f"{before}\nCOG_HEIGHT = 0.28\n")
    raised = treadline(project, "tune", str(log), "--raise-limits", "--json")
    changes = json.loads(raised.stdout)["changes"]
    assert changes["MAX_ACCELERATION"] > 6.0 and changes["BATTERY_OHMS"] > 0.0
