"""The process's settings, and the threads and helper processes that all tabs share."""
