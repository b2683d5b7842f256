"""Thin commands: read a subsystem, step a controller, write the subsystem."""
