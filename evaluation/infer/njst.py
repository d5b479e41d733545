"""Neighbour joining on the mean number of gene-tree nodes between species (Liu and Yu 2011)."""

from evaluation.infer.evidence import Evidence
from localpp import TreeSet
from localpp.search.quartet import njst_tree


def species_tree(evidence: Evidence) -> TreeSet:
    return njst_tree(evidence.countable(), evidence.species).to_set(evidence.species)
