"""The tree with the highest quartet score, which is ASTRAL's objective."""

from evaluation.infer.evidence import Evidence
from localpp import TreeSet
from localpp.toolkit import quartet_tree


def species_tree(evidence: Evidence) -> TreeSet:
    return quartet_tree(evidence.genes, evidence.species, evidence.seed).to_set(evidence.species)
