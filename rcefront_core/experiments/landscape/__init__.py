"""Runs on the plane: ready maps, ensembles, and the walkers beside an equation."""
