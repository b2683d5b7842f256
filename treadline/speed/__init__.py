"""Where an autonomous spends its time, and what would make it faster."""
