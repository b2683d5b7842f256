"""Finds mistakes in a team's code that Python would let pass in silence."""
