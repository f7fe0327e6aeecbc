"""From a request to a tab: Panel's server, the password and the entry point."""
