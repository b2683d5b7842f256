"""Controllers for moves that have no drawn path, one a file."""
