from commands import catapult, moves, roller


def shoot_along_a_wall(kit):
    follow = moves.follow_wall(kit.drivetrain, kit.range_sensors, 2.5, side="right", clearance=0.8)
    return follow.alongWith(catapult.shoot(kit.catapult).andThen(roller.turn(kit.catapult, 180)))
