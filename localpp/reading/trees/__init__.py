"""Newick, NEXUS and DendroPy trees to a `TreeSet`."""
