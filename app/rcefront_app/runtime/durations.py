"""Time left, in words."""


def time_left_text(done: float, left: float, elapsed: float) -> str:
    """Formats the time left, as in ", about 3 min left"; empty while there is too little to go by."""
    if done <= 0 or elapsed < 1:
        return ""
    seconds = elapsed * left / done
    amount = f"{seconds:.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"
    return f", about {amount if seconds < 7200 else f'{seconds / 3600:.0f} h'} left"
