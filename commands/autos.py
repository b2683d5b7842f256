"""Your autonomous routines, and the commands that path markers may name. See docs/routines.md."""

from commands2 import cmd

from commands import catapult, moves, roller
from commands.kit import CommandMaker, Kit, Steps, routine


def named_commands(kit: Kit) -> dict[str, CommandMaker]:
    """Each name makes a new command, because one command can run in only one place."""
    return {
        # With no catapult, the marker of the example path `collect` does nothing.
        **(catapult_commands(kit) if kit.drivetrain.settings.catapult else {"intake": cmd.none}),
    }


def catapult_commands(kit: Kit) -> dict[str, CommandMaker]:
    return {
        "intake": lambda: catapult.intake(kit.catapult),
        "prime": lambda: catapult.prime(kit.catapult),
        "shoot": lambda: catapult.shoot(kit.catapult),
    }


@routine(start=(2.5, 2.5, 0.0))
def out_and_back(kit: Kit) -> Steps:
    """Over the right bump, along the middle of the field, and home round the hub."""
    drive = kit.drivetrain
    return [
        moves.drive_distance(drive, 3.5, end_speed=drive.settings.max_velocity / 2),
        moves.drive_to_pose(drive, 8.5, 3.5, 90),
        moves.pursue(drive, [(8.5, 5.0), (7.0, 5.5)]),
        moves.navigate(drive, 2.5, 4.5, 270),
        moves.turn_to_heading(drive, 0),
    ]


@routine(needs="CATAPULT")
def collect_and_shoot(kit: Kit) -> Steps:
    drive = kit.drivetrain
    return [
        kit.follow("collect").alongWith(catapult.prime(kit.catapult)),  # its marker takes in
        catapult.intake(kit.catapult, seconds=0.3),
        moves.drive_distance(drive, -0.8),
        moves.turn_to_point(drive, 4.63, 4.03),  # the hub
        catapult.shoot(kit.catapult),
        roller.turn(kit.catapult, 180),
    ]


@routine(needs="PIECE_CAMERA")
def fetch_a_piece(kit: Kit) -> Steps:
    """It leaves its path for the first piece that it sees, and takes the path up again."""
    return [
        kit.follow("s_curve").until(lambda: kit.pieces.nearest() is not None),
        moves.chase(kit.drivetrain, kit.pieces.nearest, reach=4.5, end_speed=1.0).may_fail(),
        kit.follow("s_curve", resume=True),
    ]


@routine(start=(1.0, 0.8, 5.0), needs="RANGE_SENSORS")
def along_the_wall(kit: Kit) -> Steps:
    drive = kit.drivetrain
    return [
        moves.follow_wall(
            drive, kit.range_sensors, 5.0, side="right", clearance=0.64, end_speed=1.0
        ),
        moves.follow_wall(drive, kit.range_sensors, 4.5, side="both"),
    ]
