"""Walkers and equations from the same parameters, on one clock, as the dashboard shows them."""
