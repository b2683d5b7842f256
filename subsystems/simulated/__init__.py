"""The simulations of the example mechanisms. A robot never loads them."""
