"""What constants.py may hold, and the checks of it. `control.settings` reads it."""
