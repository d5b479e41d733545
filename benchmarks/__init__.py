"""Timings of localpp beside other programs."""
