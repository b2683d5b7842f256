"""The simulations of the example mechanisms and of the camera. A robot never loads them."""
