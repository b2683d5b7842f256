"""From a log to the drivetrain's model, its gains and limits, and a change to constants.py."""
