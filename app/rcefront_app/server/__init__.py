"""The server, which turns a request into a tab: Panel's server command, the password and the entry point."""
