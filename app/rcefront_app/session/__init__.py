"""One tab's address, its connection, and the context that its pages are given."""
