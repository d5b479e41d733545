"""Fitting the cheap error models."""
