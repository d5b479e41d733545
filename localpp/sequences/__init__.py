"""Aligned sequences, and the models of their change.

alphabets   DNA and amino acids: their states, gaps and ambiguity codes
alignment   one locus, and a study's many loci
models      substitution models, and rates that vary among sites
screening   what an alignment holds, and which of its sequences stand out
patterns    an alignment without its repeated columns
"""
