"""Reading a table: its cells as names, numbers and dates."""
