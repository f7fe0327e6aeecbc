"""From an engine's samples to speeds, with error bars."""
