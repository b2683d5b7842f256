"""Each module judges a trace by some of the rules."""
