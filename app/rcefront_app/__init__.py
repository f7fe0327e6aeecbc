"""All that a person touches: the dashboard and the command line."""
