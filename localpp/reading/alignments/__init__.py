"""Alignments, and the logs of the programs that were run on them."""
