"""The robot as physics sees it: its model, its weight and its tyres."""
