"""Maps of runs on the plane, and their curves."""
