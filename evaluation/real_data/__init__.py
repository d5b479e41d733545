"""The analysis of biological data."""
