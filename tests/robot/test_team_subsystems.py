"""Subsystems as teams write them, with real device objects, in the fast simulator."""

import time

import commands2
import phoenix5
import pytest
import rev
import wpilib
from commands2 import cmd
from wpilib.simulation import DIOSim
from wpimath.system.plant import DCMotor

import robot
from commands import bindings, moves
from commands.kit import Recipe
from control.errors import InputError
from subsystems import simulation
from tests.robot.helpers import begin, finish


class Arm(commands2.Subsystem):
    """It has no stop()."""

    def __init__(self):
        super().__init__()
        self.switch = wpilib.DigitalInput(3)
        self.pwm = wpilib.PWMSparkMax(0)
        self.talon = phoenix5.WPI_TalonSRX(9)
        self.spark = rev.SparkMax(10, rev.SparkMax.MotorType.kBrushless)
        self.spark_sim = rev.SparkMaxSim(self.spark, DCMotor.NEO())
        self.talon_sim = self.talon.getSimCollection()
        self.ticks, self.seen = 0.0, None

    def start(self):
        for motor in self.pwm, self.talon, self.spark:
            motor.set(0.5)

    def outputs(self):
        return self.pwm.get(), self.talon.getMotorOutputPercent(), self.spark.get()

    def simulationPeriodic(self):
        self.ticks += self.talon_sim.getMotorOutputLeadVoltage() * 10
        self.talon_sim.setQuadratureRawPosition(round(self.ticks))
        self.spark_sim.iterate(self.spark.get() * 600, 12, 0.02)
        self.seen = simulation.true_pose()


def the_talon_reaches(output, arm, sim):
    """CTRE's simulator answers by the wall clock, and late on a busy computer."""
    for _ in range(20):
        sim.loop()
        if abs(arm.outputs()[1] - output) < 0.01:
            return True
        time.sleep(0.03)
    return False


@pytest.fixture
def with_subsystems(simulate, monkeypatch):
    build = robot.RobotContainer.__init__

    def start(*makers):
        def init(container, *arguments):
            build(container, *arguments)
            container.theirs = [make() for make in makers]

        monkeypatch.setattr(robot.RobotContainer, "__init__", init)
        sim = simulate()
        return sim, *sim.container.theirs

    return start


def test_each_run_gets_fresh_devices_even_if_the_last_subsystem_is_still_held(with_subsystems):
    held = []
    for _ in range(3):
        sim, arm = with_subsystems(Arm)
        held.append(arm)
        assert arm.switch.get()
        assert arm.talon.getSelectedSensorPosition() == arm.spark.getEncoder().getPosition() == 0
        sim.set_mode("teleop")
        arm.start()
        DIOSim(arm.switch).setValue(False)
        sim.run_for(1)
        assert arm.spark.getEncoder().getPosition() == pytest.approx(5, rel=0.1)
        sim.__exit__()


def test_a_singleton_lives_on_from_run_to_run(with_subsystems):
    class Lights(commands2.Subsystem):
        def __init__(self):
            self.output, self.loops = wpilib.DigitalOutput(7), 0

        def periodic(self):
            self.loops += 1

    def the_one():
        Lights.one = getattr(Lights, "one", None) or Lights()
        return Lights.one

    assert [with_subsystems(the_one)[1].loops for _ in range(2)] == [5, 10]
    del Lights.one


@pytest.mark.parametrize(("inverted", "phase"), [(False, False), (True, False), (True, True)])
def test_a_talon_keeps_up_with_stepped_time(with_subsystems, inverted, phase):
    sim, arm = with_subsystems(Arm)
    arm.talon.setInverted(inverted)
    arm.talon.setSensorPhase(phase)
    arm.talon.setVoltage(6)
    sim.run_for(0.1)
    assert arm.ticks == 0  # it is disabled
    sim.set_mode("teleop")
    sim.run_for(0.2)
    assert arm.ticks == pytest.approx(-600 if inverted else 600, abs=2)
    assert arm.talon.getSelectedSensorPosition() == pytest.approx(-600 if phase else 600, abs=2)
    arm.talon.setSelectedSensorPosition(50)
    assert arm.talon.getSelectedSensorPosition() == 50
    assert not sim.talons.need_wall_clock


@pytest.mark.realtime
@pytest.mark.parametrize("zero", [-900, 0])  # the first must not outlive its robot
def test_a_talons_closed_loop_runs_in_ctres_simulator(with_subsystems, zero):
    sim, arm = with_subsystems(Arm)
    if zero:
        arm.talon.setSelectedSensorPosition(zero)
    arm.talon.config_kP(0, 1.0)
    go = cmd.run(lambda: arm.talon.set(phoenix5.ControlMode.Position, 2000), arm)
    there = go.until(lambda: abs(arm.talon.getSelectedSensorPosition() - 2000) < 100)
    sim.container.autos.add(Recipe("lift", lambda kit: there.withTimeout(8)))
    run = sim.run_auto("lift")
    assert 0.3 < run.duration < 7
    assert arm.ticks == pytest.approx(2000 - zero, abs=300)
    assert "real time" in run.notices[0]


def test_its_simulation_sees_the_true_pose_and_not_the_estimate(with_subsystems):
    sim, arm = with_subsystems(Arm)
    sim.plant.knock(leftward=0.5)
    sim.loop()
    assert (arm.seen.y, sim.drivetrain.pose.y) == pytest.approx((0.5, 0), abs=1e-3)


@pytest.mark.parametrize("ending", ["failure", "exception", "teleop", "test", "autonomous"])
def test_every_subsystem_is_stopped_when_a_routine_fails_or_a_mode_ends(with_subsystems, ending):
    stops = []

    class Faulty(commands2.Subsystem):
        def stop(self):
            raise KeyError("oops")

    class Plain(commands2.Subsystem):
        def stop(self):
            stops.append("plain")

    class ByCommand(commands2.Subsystem):
        def stop(self):
            return self.runOnce(lambda: stops.append("command"))

    sim, _, arm, _, _ = with_subsystems(Faulty, Arm, Plain, ByCommand)
    steps = {
        "failure": moves.drive_distance(sim.drivetrain, 5, timeout=0.5),
        "exception": cmd.waitSeconds(0.5).andThen(cmd.runOnce(lambda: 1 / 0)),
    }
    if ending in steps:
        begin(sim, lambda kit: steps[ending])
    else:
        sim.set_mode(ending)
    arm.start()
    assert the_talon_reaches(0.5, arm, sim)
    assert (stops, min(arm.outputs()) > 0.4) == ([], True)
    finish(sim) if ending in steps else sim.set_mode("disabled")
    sim.set_mode("teleop") if ending not in steps else sim.loop()
    assert (set(stops), arm.outputs()[::2]) == ({"plain", "command"}, (0, 0))
    assert the_talon_reaches(0.0, arm, sim)
    assert "KeyError" in sim.container.alerts.exceptions["Faulty.stop()"]


def test_the_kit_finds_a_subsystem_by_class_and_name(with_subsystems):
    class Hook(commands2.Subsystem):
        def __init__(self, name):
            self.setName(name)

    sim, _, right = with_subsystems(lambda: Hook("left"), lambda: Hook("right"))
    kit = sim.container.kit
    assert kit.subsystem(Hook, "right") is right
    with pytest.raises(InputError, match="are 'left', 'right'"):
        kit.subsystem(Hook)
    with pytest.raises(InputError, match=r"no Arm\. Build one in RobotContainer"):
        kit.subsystem(Arm)


def test_a_team_may_override_any_hook_without_calling_ours(simulate, monkeypatch):
    called = []
    for hook in "autonomousInit", "autonomousExit", "robotPeriodic", "teleopPeriodic":
        monkeypatch.setattr(robot.Robot, hook, lambda _, hook=hook: called.append(hook))
    sim = simulate()
    begin(sim, "hook")
    sim.run_for(1)
    assert sim.container.routine.isScheduled()
    sim.set_mode("teleop")
    sim.loop()
    assert not sim.container.routine.isScheduled()
    assert len(set(called)) == 4


def test_a_mistake_in_the_bindings_is_an_alert_and_the_robot_still_drives(
    simulate, pad, monkeypatch
):
    monkeypatch.setattr(bindings, "bind_buttons", lambda kit: kit.follow("nowhere"))
    sim = simulate()
    assert "no path 'nowhere'" in str(sim.container.alerts.exceptions)
    pad.setLeftY(-1)
    sim.set_mode("teleop")
    sim.run_for(1)
    assert sim.plant.x > 0.5
