"""The driver station and the dashboard: controllers, the alliance, and choosers."""
