"""The maximum-likelihood tree for all the alignments joined end to end."""

import numpy as np

from evaluation.estimate.programs import fasttree
from evaluation.infer.evidence import Evidence
from evaluation.settings.variants import Treatment
from localpp import InputError, TreeSet
from localpp.compiling.jit import Array
from localpp.estimate.supermatrix import supermatrix_tree
from localpp.simulate.sequences import GAP, Alignment
from localpp.trees.gene_tree import tree_set


def _supermatrix(evidence: Evidence) -> Array:
    species, blocks = len(evidence.species), []
    if len(evidence.genes.species) > species:
        raise InputError("concatenation takes one individual of each species")
    for gene in evidence.alignments():
        blocks.append(np.full((species, gene.bases.shape[1]), GAP, np.uint8))
        blocks[-1][gene.taxa] = gene.bases
    return np.hstack(blocks)


def species_tree(evidence: Evidence) -> TreeSet:
    tree = supermatrix_tree(_supermatrix(evidence), evidence.identity.rng("concatenation"))
    return tree_set(evidence.species, [tree])


def by_fasttree(evidence: Evidence) -> TreeSet:
    joined = Alignment(np.arange(len(evidence.species)), _supermatrix(evidence))
    tree, _ = fasttree(joined, Treatment(), evidence.identity.rng("concatenation"))
    return tree_set(evidence.species, [tree])
