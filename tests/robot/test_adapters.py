"""The timing of the adapter on the vendors' devices, on a clock of the test's own."""

import math
import subprocess
import sys
from itertools import pairwise
from types import SimpleNamespace
from unittest import mock

import pytest
from wpilib.simulation import RoboRioSim

from control.following.stream import POINT_PERIOD, StreamPoint
from subsystems.drive import encoders, paired_gyro, talon_buffers, talon_drive, talons
from subsystems.drive.gyros import GyroReading, Navx
from subsystems.drive.io import HANG_TIME
from tests.reference import REFERENCE, ROOT


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0)
    clock.monotonic = clock.perf_counter = lambda: clock.now
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    for module in encoders, paired_gyro, talon_buffers, talon_drive:
        monkeypatch.setattr(module, "time", clock)
    return clock


def gyro_with(sensor, monkeypatch):
    monkeypatch.setattr(paired_gyro, "connect_gyro", lambda settings: sensor)
    return paired_gyro.PairedGyro(REFERENCE, SimpleNamespace(positions=lambda: (0.0, 0.0)))


@pytest.mark.parametrize("gyro_period", [None, 0.005, 0.0201, 1000.0])
def test_points_are_handed_over_twice_as_often_as_they_run(clock, monkeypatch, gyro_period):
    talon, times = mock.Mock(), []
    talon.pushMotionProfileTrajectory.return_value = 0
    talon.processMotionProfileBuffer.side_effect = lambda: times.append(clock.now)
    buffers = talon_buffers.TalonBuffers(talon, talon, 1e-4)
    sensor = SimpleNamespace(
        read=GyroReading, stamp=lambda: gyro_period and clock.now // gyro_period * gyro_period
    )
    gyro = gyro_with(sensor, monkeypatch)
    gyro.await_reading(buffers.sleep_until)
    assert times == []
    buffers.push([StreamPoint(*[0.0] * 6)])
    for _ in range(50):
        gyro.await_reading(buffers.sleep_until)
    assert max(after - before for before, after in pairwise(times)) <= POINT_PERIOD / 2
    assert clock.now - times[-1] <= POINT_PERIOD / 2


@pytest.mark.parametrize("period", [0.00495, 0.005, 0.01, 0.02, 0.0203])
def test_each_gyro_reading_is_taken_fresh_with_few_wakes(clock, monkeypatch, period):
    wakes, ages = [], []

    def sleep_until(deadline):
        wakes.append(deadline)
        clock.now = max(clock.now, deadline)

    sensor = SimpleNamespace(read=GyroReading, stamp=lambda: clock.now // period * period)
    gyro = gyro_with(sensor, monkeypatch)
    for count in range(500):
        clock.now += 0.137 * (count == 250)  # a stall, after which one reading may be old
        gyro.await_reading(sleep_until)
        ages.append(clock.now % period)
    assert max(ages[:250] + ages[251:]) <= paired_gyro.POLL_PERIOD + 1e-9
    assert len(wakes) < 1.3 * len(ages)
    assert clock.now - 100.0 == pytest.approx(500 * 0.02 + 0.137, rel=0.02)


def test_a_navx_with_no_timestamps_is_still_read_every_loop(clock, monkeypatch):
    navx = Navx.__new__(Navx)
    navx.device, navx.read = SimpleNamespace(getLastSensorTimestamp=lambda: 0), GyroReading
    gyro = gyro_with(navx, monkeypatch)
    for _ in range(50):
        gyro.await_reading(lambda deadline: setattr(clock, "now", deadline))
    assert clock.now - 100.0 < 1.0


@pytest.mark.parametrize(
    "calls", [[3e-4] * 2, [3e-4, 6e-3, 3e-4, 3e-4], [6e-3, 0, 0, 0], [4e-3] * 4]
)
def test_a_slow_can_call_does_not_look_like_a_turn(clock, calls):
    calls = iter(calls)

    def position():
        seconds = next(calls)
        clock.sleep(seconds)
        return 3.0 * (clock.now - seconds / 2)

    wheel = SimpleNamespace(position=position, velocity=lambda: 3.0)
    pair = encoders.EncoderPair(wheel, wheel)
    pair.velocities()
    left, right = pair.positions()
    assert left == pytest.approx(right, abs=1e-6)


def test_tilt_neither_wraps_nor_jumps_when_the_gyro_drops_out(monkeypatch):
    readings = [GyroReading(0, True, 3, roll) for roll in (179.5, -179.5)] + [GyroReading()]
    gyro = gyro_with(SimpleNamespace(read=iter(readings).__next__, stamp=lambda: None), monkeypatch)
    tilts = []
    for _ in readings:
        gyro.await_reading(lambda deadline: None)
        tilts.append([math.degrees(angle) for angle in gyro.tilt])
    assert tilts == [pytest.approx(tilt) for tilt in ([3, 179.5], [3, 180.5], [3, 180.5])]


@pytest.fixture
def drive(clock, monkeypatch):
    """The real adapter on mock devices. The test plays its service thread."""

    def connect(motor, settings):
        talon = mock.Mock(talons.Talon, device=mock.MagicMock(), refused=False)
        talon.device.getSelectedSensorPosition.return_value = 0.0
        return talon

    sensor = SimpleNamespace(read=lambda: GyroReading(connected=True), stamp=lambda: None)
    monkeypatch.setattr(paired_gyro, "connect_gyro", lambda settings: sensor)
    monkeypatch.setattr(talon_drive, "_connect", connect)
    monkeypatch.setattr(talon_drive, "_serve", lambda drive: None)
    return talon_drive.TalonDrive(REFERENCE)


@pytest.mark.parametrize("gyro_raises", [False, True])
def test_the_service_thread_stops_the_motors_when_the_loop_hangs(drive, clock, gyro_raises):
    if gyro_raises:
        drive.gyro.sensor.read = lambda: 1 / 0
    drive.set_volts(6.0, 6.0)
    began, leaders = clock.now, [drive.talons[index].device for index in (0, 2)]
    while clock.now < began + HANG_TIME + 0.05:
        stopped = [leader.neutralOutput.called for leader in leaders]
        assert clock.now > began + HANG_TIME or stopped == [False, False]
        drive.service()
    assert [leader.neutralOutput.call_count for leader in leaders] == [1, 1]
    assert drive.gyro.reading[2] != gyro_raises


@pytest.mark.parametrize(("roborio", "browned_out"), [(12.4, False), (6.5, True)])
def test_a_dead_talons_last_volts_are_no_brownout(drive, roborio, browned_out):
    for talon in drive.talons:
        talon.device.getBusVoltage.return_value = 6.0
    RoboRioSim.setVInVoltage(roborio)
    snapshot = drive.read()
    RoboRioSim.setVInVoltage(12.0)
    assert snapshot.browned_out == browned_out
    assert snapshot.battery == pytest.approx(max(roborio - 0.5, 6.0))


def test_the_encoders_frame_is_safe_and_a_busy_loop_gives_way_to_the_service_thread(drive):
    period = talon_drive.LEADER_FRAMES_MS[talon_drive.StatusFrameEnhanced.Status_2_Feedback0]
    assert period >= 5 and math.gcd(period, 20) == 1
    assert sys.getswitchinterval() <= 0.001


def test_one_motor_runs_while_the_others_coast_and_then_follow_again(drive):
    devices = [talon.device for talon in drive.talons]
    drive.run_one_motor("left follower", 6.0)
    assert [device.set.call_args.args[1] for device in devices] == [0, 0.5, 0, 0]
    assert {device.setNeutralMode.call_args.args[0].name for device in devices} == {"Coast"}
    drive.set_volts(0.0, 0.0)
    assert {device.setNeutralMode.call_args.args[0].name for device in devices} == {"Brake"}
    assert [devices[i].follow.call_args_list[1].args[0] for i in (1, 3)] == devices[::2]


def test_a_robot_loads_no_module_that_it_does_not_use():
    script = "import sys, robot; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    loaded = set(done.stdout.split())
    assert "subsystems.drivetrain" in loaded
    assert not loaded & {
        *("paths.checker", "paths.planning.s_curve", "control.moves.wall"),
        *("subsystems.catapult", "subsystems.range_sensors", "subsystems.vision.camera"),
        *("navx", "photonlibpy", "treadline"),
    }
