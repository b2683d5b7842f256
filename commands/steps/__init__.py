"""What a routine's steps are built on. `drive_runner.py` runs every path and move."""
