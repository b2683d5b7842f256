"""Each rule can fail: a sound robot keeps it in a match, and one with a planted fault does not."""

import math
from dataclasses import replace

import pytest
import wpilib
from wpimath.geometry import Transform2d

from commands.steps.drive_runner import DriveCommand
from commands.teleop import Teleop
from control.geometry import Field
from subsystems.alerts import Alerts
from subsystems.drivetrain import Drivetrain
from tests.scrimmage.support import PROGRAM, broken, move, routine, sticks, teleop
from treadline.scrimmage.match import event
from treadline.scrimmage.referee import referee
from treadline.scrimmage.rules import Rule
from treadline.sim.fast_drive import FastDrive
from treadline.sim.gyro_model import GyroModel

PATH = event("follow", waypoints=[[7, 2, 0], [9.5, 3, 40]], markers=[0.5])
LAUNCH = sticks(1, 0, 1.1)
BUMP = event("push", after=0.0, seconds=0.1, forward=0.0, leftward=0.5, twist=0.0)
TALL = [event("mujoco"), event("constant", name="cog_height", value=0.5)]
PRESS = event("button", port=0, name="start", seconds=0.1, throttle=0, turn=0)


def volts_changed(change):
    def plant(monkeypatch):
        command = FastDrive._command
        monkeypatch.setattr(
            FastDrive,
            "_command",
            lambda drive, streams, *volts: command(drive, streams, *change(drive, *volts)),
        )

    return plant


def changed(owner, name, change):
    """`change(method, *arguments)` stands in for that method."""

    def plant(monkeypatch):
        method = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *values, **named: change(method, *values, **named))

    return plant


def halved_after_a_push(drive, left, right):
    drive.was_pushed = getattr(drive, "was_pushed", False) or any(drive.chassis.plant.push)
    return (left / 2, right / 2) if drive.was_pushed else (left, right)


def coasting(drive, left, right):
    return (left, right) if left > 6 else (2.5 * drive.chassis.plant.left_velocity,) * 2


def sticks_unguarded(execute, command):
    volts = -12 * wpilib.DriverStation.getStickAxis(0, 1)
    command._drivetrain.set_volts(volts, volts)


def scaled_reading(read, drive):
    snapshot = read(drive)
    wheels = snapshot.left_position * 1.2, snapshot.right_position * 1.2
    speeds = snapshot.left_velocity * 1.2, snapshot.right_velocity * 1.2
    names = "left_position", "right_position", "left_velocity", "right_velocity"
    return replace(snapshot, **dict(zip(names, (*wheels, *speeds), strict=True)))


def set_off_by(metres, degrees):
    def reset(reset_pose, drivetrain, pose):
        reset_pose(drivetrain, pose + Transform2d(metres, 0, math.radians(degrees)))

    return changed(Drivetrain, "reset_pose", reset)


def reset_by_the_gyro(reset_pose, drivetrain, pose):
    reset_pose(drivetrain, pose + Transform2d(0, 0, drivetrain.snapshot.gyro_angle / 1000))


def frozen_for_long(step, gyro, turned, elapsed):
    gyro.stuck = True
    step(gyro, turned, elapsed)


def never_ending(is_finished, command):
    return False


CASES = {
    Rule.GOES: (teleop(LAUNCH), volts_changed(lambda _, left, right: (left * 0.6, right * 0.6))),
    Rule.STOPS: (teleop(sticks(1, 0, 0.6), sticks(0, 0, 3)), volts_changed(coasting)),
    Rule.NO_GRUDGE: (teleop(BUMP, sticks(0, 0, 3), LAUNCH), volts_changed(halved_after_a_push)),
    Rule.UPRIGHT: (
        teleop(LAUNCH, sticks(-1, 0, 2.5), setup=TALL),
        changed(Teleop, "execute", sticks_unguarded),
    ),
    Rule.COMES_BACK: (
        teleop(PRESS, sticks(0, 0.3, 15.5)),
        changed(DriveCommand, "isFinished", never_ending),
    ),
    Rule.TRUE_VERDICT: (
        routine(move("drive_distance", 2.5)),
        changed(FastDrive, "read", scaled_reading),
    ),
    Rule.KEEPS_TO_ITS_WAY: (routine(PATH), set_off_by(0, 9)),
    Rule.NO_WASTE: (
        routine(move("turn_to_heading", 20, direction="left")),
        set_off_by(0, 30),
    ),
    Rule.MARKERS: (routine(PATH), set_off_by(0.3, 0)),
    Rule.ENDS: (
        routine(move("drive_distance", 2.5, timeout=0.5) | {"may_fail": True}),
        changed(DriveCommand, "isFinished", never_ending),
    ),
    Rule.NO_HISTORY: (
        routine(PATH, setup=[event("gyro angle", degrees=3000)]),
        changed(Drivetrain, "reset_pose", reset_by_the_gyro),
    ),
    Rule.SYMMETRY: (
        routine(PATH),
        changed(Field, "flip", lambda flip, field, pose: flip(field, pose).ahead(0.1)),
    ),
    Rule.ONE_LIAR: (
        routine(PATH, during=[event("gyro", fault="frozen", after=0.1)]),
        changed(Alerts, "show", lambda *_, **__: None),
    ),
    Rule.NO_FALSE_BLAME: (teleop(sticks(0, 0.6, 1.5)), changed(GyroModel, "step", frozen_for_long)),
    Rule.POWERED: (
        teleop(LAUNCH, sticks(-1, 0, 0.5), setup=[event("battery", volts=12.4, ohms=0.02)]),
        changed(Teleop, "execute", sticks_unguarded),
    ),
    Rule.CONTAINED: (
        teleop(event("mistake", after=0.0, site="execute"), sticks(0.4, 0, 1.3)),
        changed(wpilib.PWMSparkMax, "get", lambda get, motor: 0.5),
    ),
}


@pytest.mark.parametrize("rule", Rule)
def test_a_planted_fault_breaks_it(rule, monkeypatch):
    match, plant = CASES[rule]
    assert broken(match, only=rule) == []
    plant(monkeypatch)
    assert rule in {finding.rule for finding in referee(match, PROGRAM, only=rule).findings}
