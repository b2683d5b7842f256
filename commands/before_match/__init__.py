"""Building and checking routines while the robot is disabled."""
