"""Single walkers where the population is sparse, joined to a deterministic field where it is dense.

Chance decides a front's speed only where there are a few hundred walkers to a decay length, or fewer. Behind that,
their expected number by place, velocity and age of walk obeys a closed equation, which costs the same for any Nₚ.
Kernels count time in steps, and length in cells of u·dt, so that the field moves a whole cell in a step.
"""
