"""Choosing among a folder's files, so that each locus counts once."""
