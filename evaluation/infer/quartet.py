"""Species trees from `localpp.infer`: the objective of ASTRAL, wASTRAL or ASTRAL-Pro, or NJst."""

from typing import Any

import localpp
from evaluation.infer.evidence import Evidence
from localpp import TreeSet
from localpp.trees.tree import Tree


def species_tree(evidence: Evidence, **keywords: Any) -> TreeSet:
    found = localpp.infer(
        evidence.genes.trees,
        seed=evidence.seed,
        species_order=evidence.species,  # names such as t1 and t2 may hint at the truth
        constraint=evidence.backbone,
        samples=evidence.genes.samples(evidence.species),
        families=evidence.are_families,
        threads=1,
        **keywords,
    )
    return found.table.tree.to_set(evidence.species)


def from_single_copy_genes(evidence: Evidence) -> TreeSet:
    """With no such gene nothing is resolved, so that the replicate still counts against it."""
    genes = evidence.genes.single_copy() if evidence.are_families else evidence.genes
    if not len(genes.trees):
        return Tree([*evidence.species, len(evidence.species)]).to_set()
    return species_tree(evidence._replace(genes=genes))
