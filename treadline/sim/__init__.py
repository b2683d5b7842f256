"""The plant, and the two simulators that run the robot program against it."""
