"""Plots as data, and their HoloViews form for the screen and for files."""
