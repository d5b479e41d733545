"""The tree with the highest quartet score, which is ASTRAL's objective, or wASTRAL's."""

from evaluation.infer.evidence import Evidence
from localpp import TreeSet
from localpp.toolkit import Weight, quartet_tree


def species_tree(evidence: Evidence, weight: Weight = "none") -> TreeSet:
    tree = quartet_tree(evidence.genes, evidence.species, evidence.seed, weight=weight)
    return tree.to_set(evidence.species)
