"""Each kind of controller, the shipped buttons, and the cap at the wheels."""

from functools import partial

import pytest
from ntcore import NetworkTableInstance
from wpilib.simulation import (
    DriverStationSim,
    GenericHIDSim,
    JoystickSim,
    PS4ControllerSim,
    PS5ControllerSim,
    XboxControllerSim,
)
from wpimath.geometry import Pose2d

from commands import moves
from control.driver.layouts import DPAD, TRIGGERS
from control.errors import InputError
from tests.robot.helpers import motors
from treadline.sim import driver_station
from treadline.sim.testmode import hold


@pytest.fixture(autouse=True)
def unplug_afterward():
    yield
    for port in range(3):
        for axis in range(6):
            DriverStationSim.setJoystickAxis(port, axis, 0.0)
        DriverStationSim.setJoystickButtons(port, 0)
        DriverStationSim.setJoystickButtonCount(port, 10)
        DriverStationSim.setJoystickName(port, "")
        DriverStationSim.setJoystickIsXbox(port, False)
    DriverStationSim.notifyNewData()


def at_rest(pad):
    pad.setL2Axis(-1)
    pad.setR2Axis(-1)
    return pad


def teleop(sim, seconds=1.0):
    sim.set_mode("teleop")
    sim.run_for(seconds)
    return sim.drivetrain.volts


@pytest.mark.parametrize(
    ("changes", "setters"),
    [
        (
            {"controller": "ps4"},
            lambda: ((p := at_rest(PS4ControllerSim(0))).setLeftY, p.setRightX),
        ),
        (
            {"controller": "ps5"},
            lambda: ((p := at_rest(PS5ControllerSim(0))).setLeftY, p.setRightX),
        ),
        (
            {"controller": "ps5", "throttle_axis": "right y", "turn_axis": "left x"},
            lambda: ((p := at_rest(PS5ControllerSim(0))).setRightY, p.setLeftX),
        ),
        ({"controller": "joystick"}, lambda: ((p := JoystickSim(0)).setY, p.setX)),
        (
            {"controller": "joystick", "turn_axis": "twist"},
            lambda: ((p := JoystickSim(0)).setY, p.setTwist),
        ),
        ({"controller": "two joysticks"}, lambda: (JoystickSim(0).setY, JoystickSim(1).setX)),
    ],
)
def test_forward_is_forward_and_right_is_right(simulate_reference, changes, setters):
    sim, (throttle, turn) = simulate_reference(**changes), setters()
    assert teleop(sim) == (0, 0)
    throttle(-1)
    assert teleop(sim) == (12, 12)
    turn(0.5)
    left, right = teleop(sim)
    assert left > right + 4 > 4
    assert not sim.container.alerts.raised


@pytest.mark.parametrize("name", ["DualSense Wireless Controller", ""])
def test_a_playstation_pad_on_an_xbox_robot_moves_nothing_and_is_named_beforehand(simulate, name):
    sim, pad = simulate(), at_rest(PS5ControllerSim(0))
    DriverStationSim.setJoystickName(0, name)
    pad.setLeftY(-1)
    sim.set_mode("disabled")
    sim.run_for(0.3)
    assert 'CONTROLLER = "ps5"' in sim.container.alerts.active["controller"]
    pad.setR2Axis(1)
    pad.setSquareButton(True)
    for mode in "teleop", "test":
        sim.set_mode(mode)
        sim.run_for(1.5)
    assert sim.plant.pose == (0, 0, 0)


def test_an_xbox_pad_on_a_playstation_robot_is_ignored_but_an_unknown_one_is_trusted(
    simulate_reference, pad
):
    sim = simulate_reference(controller="ps4")
    pad.setLeftY(-1)
    DriverStationSim.setJoystickIsXbox(0, True)
    assert teleop(sim) == (0, 0)
    DriverStationSim.setJoystickIsXbox(0, False)
    DriverStationSim.setJoystickName(0, "Generic USB Gamepad")
    assert teleop(sim) == (12, 12)


@pytest.mark.parametrize(("kind", "label"), [("ps5", "Circle"), ("two joysticks", "button 4")])
def test_test_mode_uses_and_names_the_drivers_own_buttons(simulate, kind, label):
    sim = simulate(controller=kind)
    assert hold(sim, "wiring_check").finished
    assert f"hold {label} to characterize" in " ".join(sim.container.alerts.active.values())


def test_the_operators_cross_fires(simulate):
    sim, pad = simulate(catapult=True, operator_controller="ps5"), PS5ControllerSim(1)
    teleop(sim, 0.1)
    pad.setCrossButton(True)
    teleop(sim, 3)
    assert sim.container.kit.catapult.sim.shots == 1


def test_slow_mode_and_reverse_drive(simulate_reference, pad):
    sim = simulate_reference()
    pad.setLeftY(-1)
    pad.setLeftBumperButton(True)
    assert teleop(sim) == pytest.approx((4.8, 4.8))
    pad.setLeftBumperButton(False)
    pad.setBButton(True)
    assert teleop(sim, 2) == (-12, -12)
    pad.setBButton(False)
    pad.setRightX(0.5)
    left, right = teleop(sim)
    assert left > right  # still clockwise
    pad.setRightX(0)
    sim.set_mode("disabled")
    sim.run_for(0.1)  # as in a lost link
    assert teleop(sim) == (-12, -12)
    assert NetworkTableInstance.getDefault().getEntry("/Treadline/Reversed").getBoolean(False)
    sim.set_mode("autonomous")
    assert teleop(sim, 2) == (12, 12)


def test_slow_mode_holds_through_a_lost_link(simulate_reference, pad):
    sim = simulate_reference()
    pad.setLeftY(-1)
    pad.setLeftBumperButton(True)
    teleop(sim)
    sim.set_mode("disabled")
    sim.run_for(0.1)
    assert teleop(sim) == pytest.approx((4.8, 4.8))


def test_a_button_that_is_down_while_enabling_does_nothing_until_it_is_pressed_again(simulate, pad):
    sim = simulate()
    sim.container.kit.driver.button("y").onTrue(moves.drive_distance(sim.drivetrain, 1.0))
    pad.setYButton(True)
    sim.set_mode("disabled")
    sim.run_for(0.1)
    assert teleop(sim, 0.3) == (0, 0)
    for down in False, True:
        pad.setYButton(down)
        volts = teleop(sim, 0.3)
    assert min(volts) > 1


@pytest.mark.parametrize("kind", ["xbox", "ps4", "ps5", "joystick", "two joysticks"])
def test_the_triggers_and_the_dpad(simulate, kind):
    sim = simulate(controller=kind)
    make = {"xbox": XboxControllerSim, "ps4": PS4ControllerSim, "ps5": PS5ControllerSim}
    pad = [make.get(kind, JoystickSim)(port) for port in sim.drivetrain.settings.driver_ports][-1]
    buttons = {name: sim.container.kit.driver.button(name) for name in (*TRIGGERS, *DPAD)}
    if kind == "xbox":
        presses = [partial(pad.setLeftTriggerAxis, 1), partial(pad.setRightTriggerAxis, 1)]
    elif kind.startswith("ps"):
        at_rest(pad)
        presses = [partial(pad.setL2Axis, 1), partial(pad.setR2Button, True)]
    else:
        presses = [partial(pad.setRawButton, number, True) for number in (9, 10)]
    presses += [partial(pad.setPOV, angle) for angle in (0, 90, 180, 270)]
    pad.setPOV(-1)
    teleop(sim, 0.02)
    for name, press in zip(buttons, presses, strict=True):
        assert not buttons[name]()
        press()
        teleop(sim, 0.02)
        assert buttons[name]()
    pad.setPOV(-1)


def test_a_name_that_is_not_utf_8_is_trusted(simulate_reference, pad):
    sim = simulate_reference()
    DriverStationSim.setJoystickName(0, "Gamepad\xae".encode("cp1252"))
    pad.setLeftY(-1)
    assert teleop(sim) == (12, 12)
    assert not sim.container.alerts.raised


@pytest.mark.parametrize("name", ["Logitech Dual Action", "Some Pad"])
def test_a_pad_that_is_switched_to_d_says_so(simulate, pad, name):
    sim = simulate()
    DriverStationSim.setJoystickName(0, name)
    pad.setAxisCount(4)
    pad.setLeftY(-1)
    assert teleop(sim) == (0, 0)
    assert " to X" in sim.container.alerts.active["controller"]


@pytest.mark.parametrize("cancelled", [False, True])
def test_the_drive_to_pose_button_and_the_sticks_that_cancel_it(simulate_reference, pad, cancelled):
    sim = simulate_reference()
    driver, to_the_hub = (
        sim.container.kit.driver,
        moves.drive_to_pose(sim.drivetrain, 2.5, 4.035, 0),
    )
    driver.button("x").onTrue(to_the_hub.until(driver.sticks_moved))
    sim.drivetrain.reset_pose(Pose2d())
    teleop(sim, 0.1)
    pad.setXButton(True)
    teleop(sim, 1.5)
    pad.setLeftX(0.5 * cancelled)
    teleop(sim, 6)
    assert (sim.plant.pose.distance_to(2.5, 4.035) > 0.03) == cancelled
    assert motors(sim) == (0, 0)


def test_turning_has_its_own_dead_zone_and_curve(simulate_reference, pad):
    sim = simulate_reference(turn_dead_zone=0.3, turn_curve=((0, 0), (1, 0.5)), dead_zone=0.0)
    pad.setLeftY(-0.25)
    pad.setRightX(0.25)
    assert teleop(sim) == pytest.approx((3, 3))
    pad.setLeftY(0)
    pad.setRightX(1)
    assert teleop(sim) == pytest.approx((6, -6))


@pytest.mark.parametrize("mixer", ["curvatherp", "arcade", "normalized arcade", "tank"])
def test_the_output_range_scales_and_holds_at_the_wheels(simulate_reference, pad, mixer):
    sim = simulate_reference(curve_output_range=(-0.4, 0.4), dead_zone=0.0)
    driver_station.choose("Mixer", mixer)
    pad.setLeftY(-0.5)
    pad.setRightY(-0.5)
    assert teleop(sim) == pytest.approx((2.4, 2.4))
    pad.setLeftY(-1)
    pad.setRightX(1)
    assert max(teleop(sim)) == pytest.approx(4.8)


def test_it_stops_in_the_same_distance_with_40_ms_loops(simulate_reference, pad):
    def stopping_distance(stall):
        sim = simulate_reference()
        for stick, loops in (-1, 100), (0, 100):
            start = sim.plant.x
            GenericHIDSim(0).setRawAxis(1, stick)
            sim.set_mode("teleop")
            for _ in range(loops):
                sim.loop(stall)
        return sim.plant.x - start

    assert stopping_distance(0.02) == pytest.approx(stopping_distance(0.0), abs=0.06)


def test_a_twist_takes_the_robot_back_but_an_attack_3s_dial_is_no_twist(simulate):
    sim, stick = simulate(controller="joystick", turn_axis="twist"), JoystickSim(0)
    assert teleop(sim, 0.1) == (0, 0) and not sim.container.kit.driver.sticks_moved()
    stick.setTwist(0.6)
    assert teleop(sim, 0.1) != (0, 0)
    assert sim.container.kit.driver.sticks_moved()
    DriverStationSim.setJoystickName(0, "Logitech Attack 3")
    assert teleop(sim) == (0, 0)
    assert "does not twist" in sim.container.alerts.active["controller"]


def test_the_operator_cannot_share_the_drivers_stick(simulate):
    kit = simulate(controller="two joysticks").container.kit
    with pytest.raises(InputError, match="OPERATOR_PORT is 1"):
        kit.operator.button("a")


def test_a_bad_import_in_bindings_is_an_alert_and_the_robot_still_drives(
    simulate, pad, monkeypatch
):
    def missing(name):
        raise ModuleNotFoundError("No module named 'subsystems.grabbr'")

    monkeypatch.setattr("commands.before_match.team_code.importlib.import_module", missing)
    sim = simulate()
    assert "grabbr" in str(sim.container.alerts.exceptions)
    pad.setLeftY(-0.5)
    assert min(teleop(sim)) > 1
