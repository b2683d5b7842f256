"""What Treadline adds to commands2's scheduler."""
