"""Figures. Each answers one question, and comes with its caption and the table behind it."""
