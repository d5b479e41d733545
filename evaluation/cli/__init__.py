"""The `localpp-bench` command."""
