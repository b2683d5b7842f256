"""Test mode: the wiring check, characterization and the relay test, each while a button is held."""
