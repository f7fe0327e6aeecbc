"""One model on a map: its course, and what is measured from it."""
