"""Treadline's laptop tools. The robot never imports this package."""

__version__ = "1.3.0"
