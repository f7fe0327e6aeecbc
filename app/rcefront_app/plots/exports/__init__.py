"""Files for a visitor to take away."""
