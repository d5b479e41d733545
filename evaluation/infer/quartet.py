"""The tree with the highest quartet score, which is ASTRAL's objective, or wASTRAL's."""

from evaluation.infer.evidence import Evidence
from localpp import TreeSet
from localpp.base.options import Weight
from localpp.genes.weights import branch_weights
from localpp.search.quartet import quartet_tree


def species_tree(evidence: Evidence, weight: Weight = "none") -> TreeSet:
    genes = evidence.genes._replace(weights=branch_weights(evidence.genes.trees, weight))
    tree = quartet_tree(genes, evidence.species, evidence.seed)
    return tree.to_set(evidence.species)
