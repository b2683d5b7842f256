"""What goes into the match log, beside the telemetry."""
