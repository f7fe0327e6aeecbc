"""The model's laws. Each is one file in `walks/` or `growth/`, and is found there without being listed anywhere."""
