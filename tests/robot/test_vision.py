"""Cameras: the filter's choices, and each vendor's messages."""

import math
import random
import sys
from dataclasses import replace

import ntcore
import numpy as np
import pytest
from commands2 import cmd
from wpilib.simulation import stepTimingAsync
from wpimath.geometry import Pose2d, Pose3d, Rotation3d, Transform3d

from commands import moves
from control.geometry import Pose, wrap
from control.script import Marker
from paths.path import through
from paths.planner import plan
from paths.store import Library
from subsystems.vision.limelight import Limelight
from subsystems.vision.sighting import Sighting, camera_mount
from tests.reference import REFERENCE, field_2026
from tests.robot.helpers import WEIGHED, begin, drive, finish, on_tyres
from treadline.scenarios import defence
from treadline.sim import driver_station
from treadline.sim.tags import Tags

TABLES = ntcore.NetworkTableInstance.getDefault()


def see(sim, pose, **trust):
    return sim.drivetrain.add_vision_pose(pose, sim.time, **trust)


@pytest.mark.parametrize("wild", [Pose2d(6, 1, 0), Pose2d(), Pose2d(math.nan, 1, 0)])
def test_one_wild_pose_is_left_out(simulate_reference, wild):
    sim = simulate_reference()
    begin(sim, "hook")
    sim.run_for(1.2)
    assert not see(sim, wild)
    finish(sim)
    assert sim.plant.pose.distance_to(6, 4) < 0.015


@pytest.mark.parametrize(("std_devs", "used"), [(3.5, True), (4.5, False)])
def test_the_gate_is_four_standard_deviations(simulate, std_devs, used):
    sim = simulate()
    sim.drivetrain.reset_pose(Pose2d(1, 1, 0))
    assert see(sim, Pose2d(1 + 0.1 * std_devs, 1, 0), metres=0.1) == used


@pytest.mark.parametrize("degrees", [-170, -100, 60, 140])
def test_poses_with_no_heading_make_the_pose_known_only_once_the_heading_is(simulate, degrees):
    sim, field, rng = simulate(), Pose(5, 3, math.radians(degrees)), random.Random(degrees)
    sim.set_mode("autonomous")
    moves.drive_distance(sim.drivetrain, 4).schedule()
    for _ in range(70):
        x, y, heading = field.transform_by(sim.plant.pose)
        see(sim, Pose2d(rng.gauss(x, 0.05), rng.gauss(y, 0.05), 0), degrees=math.inf)
        error = abs(wrap(sim.drivetrain.state.pose.heading - heading))
        assert error < math.radians(8) or not sim.drivetrain.odometry.pose_is_known
        sim.run_for(0.04)
    assert sim.drivetrain.odometry.pose_is_known


def test_no_standard_deviation_raises_and_an_infinite_one_ignores_the_heading(simulate):
    sim = simulate()
    sim.drivetrain.reset_pose(Pose2d(1, 1, 0))
    for bad in math.nan, -1.0, math.inf, 1e300:
        assert not see(sim, Pose2d(1.1, 1, 0), metres=bad)
    assert see(sim, Pose2d(1.02, 1, 2.0), metres=0.01, degrees=math.inf)
    assert sim.drivetrain.state.pose == pytest.approx((1.01, 1, 0), abs=1e-3)


def test_a_wild_first_pose_is_overruled_and_the_pose_is_known_only_then(simulate):
    sim = simulate()
    see(sim, Pose2d(9, 9, 1))
    for _ in range(8):
        assert not sim.drivetrain.odometry.pose_is_known or sim.drivetrain.pose.x < 4
        sim.run_for(0.04)
        see(sim, Pose2d(3, 2, -2))
    assert sim.drivetrain.odometry.pose_is_known
    assert sim.drivetrain.state.pose == pytest.approx((3, 2, -2), abs=0.01)


@pytest.mark.parametrize(
    ("move", "end"),
    [
        (lambda d: moves.drive_distance(d, 0.5), (0.5, 0, 0)),
        (lambda d: moves.pivot(d, 90), (0, 0, math.pi / 2)),
    ],
)
def test_the_first_true_pose_does_not_disturb_a_relative_move(simulate_reference, move, end):
    sim, field = simulate_reference(), Pose(5, 3, 2.5)
    sim.set_mode("autonomous")
    (command := move(sim.drivetrain)).schedule()
    sim.run_for(0.2)
    for _ in range(40):
        see(sim, field.transform_by(sim.plant.pose).to_wpilib())
        sim.run_for(0.04)
    assert command.arrived
    assert sim.plant.pose == pytest.approx(end, abs=0.01)
    assert sim.drivetrain.state.pose == pytest.approx(field.transform_by(Pose(*end)), abs=0.03)


@pytest.mark.parametrize(
    ("camera", "follower"), [("limelight", "talon"), ("photonvision", "roborio")]
)
def test_a_camera_that_sometimes_lies_brings_it_back_from_a_shove_without_a_jerk(camera, follower):
    pytest.importorskip("photonlibpy")
    lies = (0.0, lambda chassis: setattr(chassis.world, "wild_poses", 0.1))
    events = (lies, *defence.shoved_aside(0.8, 0.3, 1.1))
    run = on_tyres("hook", follower, replace(WEIGHED, pose_camera=camera), events=events)
    assert (run.failure, run.alerts) == (None, {})
    assert run.end_error < 0.05 < 0.2 < run.worst_off_path
    assert run.duration < run.planned_duration + 0.6
    assert np.abs(np.diff(run.columns["left_volts"][55:85])).max() < 3


def test_a_badly_placed_robot_is_told_so_and_still_arrives(simulate):
    sim = simulate(pose_camera="limelight")
    driver_station.choose("Auto", "hook")
    sim.set_mode("disabled")
    sim.loop()
    sim.plant.place(Pose(0.7, 1.4, 0.0))
    sim.run_for(3)
    said = TABLES.getEntry("/Treadline/FromStart").getString("").split()
    assert [int(said[i]) for i in (0, 7, 11)] == pytest.approx([50, 30, 40], abs=3)
    assert (said[9], said[13]) == ("forward", "right,")
    begin(sim, "hook")
    finish(sim)
    assert sim.plant.pose.distance_to(6, 4) < 0.04


def test_a_limelights_array_is_read_as_its_manual_gives_it(simulate):
    sim, camera = simulate(), Limelight("limelight-rear")
    topic = TABLES.getDoubleArrayTopic("/limelight-rear/botpose_wpiblue").publish()
    tag = [7, 0, 0, 0.5, 2.4, 2.5, 0.6]
    for values in (
        [],
        [0] * 11,
        [1, 2],
        [math.nan] * 11,
        [3, 2, 0.1, 0, 0, 90, 45, 1, 0, 2.5, 1, *tag],
    ):
        topic.set(values)
        assert (seen := camera.newest()) is None or len(values) > 11
    assert camera.newest() is None
    assert seen.pose == pytest.approx((3, 2, math.pi / 2))
    assert seen[1:6] == pytest.approx((sim.time - 0.045, 1, 2.5, 0.6, 0.1), abs=1e-4)


def test_photonvisions_lone_tag_is_solved_through_the_cameras_mount(simulate):
    pytest.importorskip("photonlibpy")
    from photonlibpy.networktables.NTTopicSet import NTTopicSet
    from photonlibpy.targeting import (
        PhotonPipelineMetadata,
        PhotonPipelineResult,
        PhotonTrackedTarget,
    )
    from robotpy_apriltag import AprilTagField, AprilTagFieldLayout

    from subsystems.vision.photonvision import PhotonVision

    sim, camera = simulate(), PhotonVision("front", (0.3, 0.1, 0.5, 20.0, 10.0))
    tag = AprilTagFieldLayout.loadField(AprilTagField.kDefaultField).getTagPose(26)
    up = Rotation3d(0, math.radians(-20), math.radians(10))  # WPILib's pitch is downward
    lens = Pose3d(Pose2d(2, 4, 0.2)) + Transform3d(0.3, 0.1, 0.5, up)
    target = PhotonTrackedTarget(fiducialId=26, bestCameraToTarget=tag - lens, poseAmbiguity=0.1)
    result = PhotonPipelineResult(
        targets=[target], metadata=PhotonPipelineMetadata(5000, 35000, 1, 0)
    )
    topics = NTTopicSet(TABLES.getTable("photonvision/front"))
    topics.updateEntries()
    topics.rawBytesEntry.set(PhotonPipelineResult.photonStruct.pack(result).getData())
    seen = camera.newest()
    assert seen.pose == pytest.approx((2, 4, 0.2), abs=1e-6)
    assert (seen.time, seen.tags) == pytest.approx((sim.time - 0.03, 1), abs=1e-4)


def test_trust_falls_with_distance_and_rises_with_tags():
    def metres(tags, distance, **more):
        return Sighting(Pose(0, 0, 0), 0.0, tags, distance, **more).std_devs()[0]

    assert metres(3, 3) < metres(1, 3) < metres(1, 3.9) < metres(1, 5) == math.inf
    assert metres(1, 2, ambiguity=0.8) == metres(2, 2, height=1.0) == math.inf


def test_a_silent_camera_or_a_missing_library_is_only_an_alert(simulate, monkeypatch):
    sim = simulate(pose_camera="limelight")
    monkeypatch.setattr(sim.camera, "step", lambda: None)
    sim.run_for(2.5)
    assert "POSE_CAMERA_NAME" in sim.container.alerts.active["camera"]
    monkeypatch.setitem(sys.modules, "subsystems.vision.photonvision", None)
    assert (
        "photonlibpy"
        in simulate(pose_camera="photonvision").container.alerts.active["camera library"]
    )


@pytest.mark.parametrize("follower", ["roborio", "talon"])
@pytest.mark.parametrize("scoring", [False, True])
def test_shoved_just_before_the_end_it_comes_in_again_unless_it_is_scoring(follower, scoring):
    line = plan(through([(1, 1, 0), (4, 1, 0)]), REFERENCE)
    marked = replace(line, markers=(Marker("intake", 0.5, run_on=True),) * scoring)

    def follow(kit):
        kit.named_commands = {"intake": lambda: cmd.waitSeconds(3)}
        return kit.follow("line").may_fail()

    shove = (line.duration - 0.5, lambda chassis: chassis.plant.knock(leftward=0.2))
    settings, library = replace(REFERENCE, pose_camera="limelight"), Library({"line": marked})
    run = drive(follow, follower, settings=settings, library=library, start=None, events=(shove,))
    backed = run.columns["true_left_velocity"].min() < -0.5
    assert (backed, run.end_error < 0.05) == (not scoring, not scoring)
    assert run.duration < line.duration + 4


@pytest.mark.parametrize("camera", ["limelight", "photonvision"])
def test_a_fast_camera_or_a_backlog_gives_at_most_a_pose_in_two_loops(simulate, camera):
    pytest.importorskip("photonlibpy")
    sim, times = simulate(pose_camera=camera), []
    sim.camera.period, sim.drivetrain.add_sighting = 0.02, lambda seen: times.append(seen.time)
    sim.run_for(1.0)
    assert 22 <= len(times) <= 25
    for _ in range(20):
        stepTimingAsync(0.02)
        sim.camera.step()
    assert sim.drivetrain.camera.read(math.inf).time > times[-1] + 0.3
    assert sim.drivetrain.camera.read(math.inf) is None


def test_the_packets_layout_is_the_librarys_and_another_years_is_named(simulate):
    targeting = pytest.importorskip("photonlibpy.targeting")
    from subsystems.vision.photonvision import PACKET_TYPE, PhotonVision

    assert PACKET_TYPE.endswith(targeting.PhotonPipelineResult.photonStruct.MESSAGE_VERSION)
    with TABLES.getRawTopic("/photonvision/old/rawBytes").publish("photonstruct:other") as topic:
        topic.set(b"1234")
        with pytest.raises(ValueError, match="not of 2026"):
            PhotonVision("old", (0, 0, 0, 0, 0)).newest()


@pytest.mark.parametrize(
    ("pose", "seen"),
    [((2, 4, 0), {25, 26}), ((3.5, 4, 180), {31, 32}), ((6.5, 4, 180), {19, 20})],
)
def test_the_simulated_camera_sees_only_the_tags_that_face_it_in_its_view(pose, seen):
    lens = Pose3d(Pose2d(*pose[:2], math.radians(pose[2]))) + camera_mount((0, 0, 0.3, 15, 0))
    found = {tag.number for tag in Tags(field_2026(0.55)).seen_from(lens)}
    assert found >= seen and not found & ({25, 26, 19, 20} - seen)


def test_poses_that_steadily_float_name_the_mount_and_one_wild_pose_does_not(simulate):
    sim = simulate()
    for height in [0.0, 3.0, 0.0, *[0.8] * 10, *[0.0] * 10]:
        sim.drivetrain.add_sighting(Sighting(Pose(3, 3, 0), sim.time, 2, 2.0, height=height))
        sim.loop()
    assert "0.8 m above" in sim.container.alerts.raised["camera mount"]
    assert "camera mount" not in sim.container.alerts.active


@pytest.mark.parametrize("drift", [0.03, -0.03])
def test_photonvisions_own_clock_dates_a_picture_when_networktables_has_drifted(simulate, drift):
    targeting = pytest.importorskip("photonlibpy.targeting")
    from subsystems.vision.photonvision import PACKET_TYPE, PhotonVision

    sim, camera = simulate(), PhotonVision("front", (0, 0, 0, 0, 0))
    sent = round((sim.time - drift) * 1e6)
    target = targeting.PhotonTrackedTarget(
        fiducialId=26, bestCameraToTarget=Transform3d(2, 0, 1, Rotation3d()), poseAmbiguity=0.1
    )
    metadata = targeting.PhotonPipelineMetadata(sent - 30_000, sent, 1, 0)
    result = targeting.PhotonPipelineResult(targets=[target], metadata=metadata)
    packet = bytes(result.photonStruct.pack(result).getData())
    topic = ntcore.NetworkTableInstance.getDefault().getRawTopic("/photonvision/front/rawBytes")
    publisher = topic.publish(PACKET_TYPE)
    publisher.set(packet, round(sim.time * 1e6))
    seen = camera.newest()
    assert seen.time == pytest.approx(sim.time - drift - 0.03, abs=1e-5)
