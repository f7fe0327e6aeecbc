"""The particle model.

Kernels measure length in bins and time in steps. A step is a Strang splitting of two processes, each
sampled exactly: deaths at frozen positions for half a step, births and motion for a whole one, deaths again.
Where births too depend on the count, both happen at the positions of the middle of the step.
"""
