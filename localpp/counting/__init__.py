"""Quartet counts around the branches of a species tree."""
