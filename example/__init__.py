"""The example data, and what makes them and their pictures."""
