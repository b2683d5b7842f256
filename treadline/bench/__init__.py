"""Measurements for `treadline bench`, one module a suite, each with `run(settings, quick)`."""
