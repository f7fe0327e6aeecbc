"""Reading users' tables, fitting a speed to them, and setting it against the models."""
