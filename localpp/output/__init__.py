"""Annotated trees, tables and figures."""
