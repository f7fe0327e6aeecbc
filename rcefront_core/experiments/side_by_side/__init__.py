"""Particles, RCE and FKPP from the same parameters, on one clock."""
