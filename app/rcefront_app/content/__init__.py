"""Presets and lessons: Markdown files with a few settings in them."""
