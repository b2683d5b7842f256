"""Path files, the planner that times them, and the store of generated profiles."""
