"""The `localpp` command."""
