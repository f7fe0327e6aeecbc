"""The description of a run: its parameters and its start."""
