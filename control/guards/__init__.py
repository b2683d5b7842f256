"""What stands between every way of driving and the motors. chain.py puts them in order."""
