"""Runs a log through the project's present estimator and fault checks."""
