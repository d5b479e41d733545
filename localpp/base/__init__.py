"""Errors and notes, limits, options, writing files whole, and threads."""
