"""Simulated robots, courses, drivers and files, which the tests and the benchmarks share."""
