"""The tree with the highest quartet score: the objective of ASTRAL, wASTRAL or ASTRAL-Pro."""

from evaluation.infer.evidence import Evidence
from evaluation.trees.copies import single_copy_genes
from localpp import TreeSet
from localpp.base.options import Weight
from localpp.genes.weights import branch_weights
from localpp.search.quartet import THOROUGH, constrained_tree, quartet_tree
from localpp.trees.tree import Tree


def species_tree(evidence: Evidence, weight: Weight = "none") -> TreeSet:
    genes = evidence.countable()
    genes = genes._replace(weights=branch_weights(genes.trees, weight))
    tree = quartet_tree(genes, evidence.species, evidence.seed)
    return tree.to_set(evidence.species)


def from_single_copy_genes(evidence: Evidence) -> TreeSet:
    """With no such gene nothing is resolved, so that the replicate still counts against it."""
    genes = single_copy_genes(evidence.genes) if evidence.are_families else evidence.genes
    if not len(genes.trees):
        return Tree([*evidence.species, len(evidence.species)]).to_set()
    return species_tree(evidence._replace(genes=genes))


def on_backbone(evidence: Evidence) -> TreeSet:
    if evidence.backbone is None:
        return species_tree(evidence)
    genes, backbone = evidence.countable(), Tree.from_set(evidence.backbone)
    found = constrained_tree(genes, evidence.species, backbone, evidence.seed, 1, THOROUGH)
    return found.tree.to_set(evidence.species)
