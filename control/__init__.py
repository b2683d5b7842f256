"""Pure maths. No hardware, clock, file or constants: time and settings come in as arguments."""

# The `treadline` command refuses to work on robot code of another version.
VERSION = "1.3.0"
