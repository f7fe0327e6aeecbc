"""A run as it is watched: three models on one clock, paced, and turned into frames."""
