"""Your buttons. See docs/your-robot.md, and docs/driver-control.md for their names."""

from commands.driver_aids import aim_at, reverse_drive, slow_mode
from commands.kit import Kit
from commands.operator import bind_operator


def bind_buttons(kit: Kit) -> None:
    """Runs once, after every subsystem is built. `kit.subsystem(YourClass)` gives one of yours."""
    drive, driver = kit.drivetrain, kit.driver
    driver.button("left bumper").whileTrue(slow_mode(drive, 0.4))
    driver.button("b").toggleOnTrue(reverse_drive(drive))
    if drive.settings.aim_point:
        driver.button("right bumper").whileTrue(aim_at(drive, *drive.settings.aim_point))
    # Only with a camera: without one, a robot that was carried drives off by a pose that is wrong.
    # to_the_hub = moves.navigate(drive, 2.5, 4.035, 0)  # add: from commands import moves
    # driver.button("y").onTrue(to_the_hub.until(driver.sticks_moved))

    if drive.settings.catapult:
        bind_operator(kit.catapult)  # to change its buttons, copy that function's lines here
