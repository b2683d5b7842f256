"""Reading logs: old, cut short, damaged, or saved by a spreadsheet."""

import random
import struct
from dataclasses import replace

import numpy as np
import pytest
from wpiutil import DataLogWriter

from control.errors import InputError
from tests.tuning.support import TIRED, assert_within_targets, frozen_log, tired_rows
from treadline.logs import wpilog
from treadline.logs.reading import read_log
from treadline.logs.runs import runs_in
from treadline.scenarios.tuning_logs import write_csv
from treadline.tuning.advice import oscillation_in
from treadline.tuning.fit import fit_log


def test_a_log_from_the_first_release_still_opens(tmp_path):
    log = read_log(frozen_log(tmp_path))
    assert_within_targets(fit_log(log).estimates, TIRED)
    assert 0.2 < oscillation_in(log).period < 0.8
    assert log.settings.kv == 2.9
    runs = runs_in(log, log.settings)
    assert [run.mode for run in runs] == ["test", "autonomous", "teleop"]
    assert [name for *_, name in runs[1].timeline.commands] == ["line"]


@pytest.mark.parametrize("tail", [b"", bytes(4096), random.Random(0).randbytes(4096)], ids=len)
def test_a_wpilog_cut_short_is_read_as_far_as_it_goes(tmp_path, tail):
    file = frozen_log(tmp_path)
    data, whole = file.read_bytes(), read_log(file).columns["left_position"]
    for size in range(len(data) // 2, len(data) // 2 + 300, 23):
        file.write_bytes(data[:size] + tail)
        part = read_log(file).columns["left_position"][:-1]
        assert 0.4 * len(whole) < len(part) < 0.6 * len(whole)
        assert (part == whole[: len(part)]).all()


@pytest.mark.parametrize("size", [0, 3, 6, 11, 12, 40, 300])
def test_a_wpilog_cut_at_its_start_is_refused(tmp_path, size):
    file = frozen_log(tmp_path)
    file.write_bytes(file.read_bytes()[:size])
    with pytest.raises(InputError, match=r"empty|cut off|does not start"):
        read_log(file)


def test_fields_are_found_by_the_schema_in_the_log(tmp_path):
    names = list(reversed(wpilog.NEEDED))
    schema = "float later_addition;" + ";".join(f"double {name}" for name in names)
    writer = DataLogWriter(str(tmp_path / "a.wpilog"))
    writer.appendRaw(writer.start(wpilog.SCHEMA, "structschema"), schema.encode(), 1)
    loop = writer.start(wpilog.LOOP, "struct:TreadlineLoop")
    for row in range(3):
        writer.appendRaw(loop, struct.pack("<f6d", 0.5, 1, 2, 3, 4, 5, row), row + 1)
    writer.flush()
    writer.stop()
    columns = read_log(tmp_path / "a.wpilog").columns
    assert columns["time"].tolist() == [0, 1, 2]
    assert columns["left_volts"].tolist() == [5, 5, 5]


def test_the_report_of_a_csv_names_a_reversed_encoder(tmp_path):
    def findings(rows):
        (run,) = runs_in(read_log(write_csv(tmp_path / "log.csv", rows)), TIRED)
        return run.findings

    assert findings(tired_rows()) == ["Nothing unusual."]
    assert "left encoder is reversed" in findings(tired_rows() * (1, 1, 1, -1, 1, 1))[0]


def test_the_report_does_not_take_a_calibrated_gyros_scale_for_scrub(tmp_path):
    log = read_log(write_csv(tmp_path / "log.csv", tired_rows() * (1, 1, 1, 1, 1, 1 / 1.05)))
    assert "Scrub" in runs_in(log, TIRED)[0].findings[0]
    assert runs_in(log, replace(TIRED, gyro_scale=1.05))[0].findings == ["Nothing unusual."]


@pytest.fixture
def csv(tmp_path):
    return write_csv(tmp_path / "log.csv", tired_rows()[100:140])


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: ("Tuesday\n\n" + text.upper().replace("_", " ").replace(",", "\t")).encode(),
        lambda text: text.rstrip().encode(),
        lambda text: text.encode() + bytes(500),
        lambda text: (text + "9.9,1.0,-").encode(),
        lambda text: (text + "9.9,1").encode("utf-16")[:-1],
    ],
)
def test_a_csv_in_any_saved_form(csv, save):
    expected = read_log(csv).columns
    csv.write_bytes(save(csv.read_text()))
    for name, values in read_log(csv).columns.items():
        np.testing.assert_array_equal(values, expected[name])


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "1_0", "1|2", "--1"])
def test_a_bad_cell_is_named_with_its_line(csv, cell):
    lines = csv.read_text().split("\n")
    lines[5] = f"2.1,{cell},1,1,1,1"
    csv.write_text("\n".join(lines))
    with pytest.raises(InputError, match="line 6: left_volts"):
        read_log(csv)


def test_a_row_of_units_and_an_empty_cell_are_skipped_with_a_notice(csv):
    lines, whole = csv.read_text().split("\n"), read_log(csv).columns["time"]
    lines[5] = "2.1,,1,1,1,1"
    csv.write_text("\n".join([lines[0], "s,V,V,m,m,rad", *lines[1:]]))
    log = read_log(csv)
    np.testing.assert_array_equal(log.columns["time"], np.delete(whole, 4))
    assert "units" in log.notices[0]
    assert "empty" in log.notices[1]


@pytest.mark.parametrize("text", ['{"fast-forward": [[0.0, 12.0]], "sysid": true}', '[{"a": 1}]'])
def test_an_old_tools_json_is_named_as_that(csv, text):
    csv.write_text(text)
    with pytest.raises(InputError, match=r"JSON.*SysId"):
        read_log(csv)


def test_a_row_of_units_may_have_dashes(tmp_path):
    header = "t,left_volts,right_volts,left_position,right_position,heading\ns,V,V,m,m,-\n"
    (tmp_path / "a.csv").write_text(header + "0,1,1,0,0,0\n0.02,1,1,0,0,0\n")
    log = read_log(tmp_path / "a.csv")
    assert (log.columns["time"].tolist(), "row of units" in log.notices[0]) == ([0, 0.02], True)


def test_a_csv_with_half_of_a_cameras_pose_says_that_it_is_not_used(tmp_path):
    file = write_csv(tmp_path / "log.csv", tired_rows())
    header, *rows = file.read_text("utf-8").splitlines()
    file.write_text("\n".join([f"{header},x", *(f"{row},1.5" for row in rows), ""]), "utf-8")
    log = read_log(file)
    assert log.sightings.size == 0
    assert "a camera's x and no y" in log.notices[0]
