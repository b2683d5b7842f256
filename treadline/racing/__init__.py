"""The racing line: the quickest way through a drawn path's corridor, for this robot."""
