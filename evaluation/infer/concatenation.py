"""FastTree's tree for all the alignments joined end to end."""

import numpy as np

from evaluation.estimate.programs import fasttree
from evaluation.infer.evidence import Evidence
from evaluation.settings.variants import Treatment
from localpp import InputError, TreeSet
from localpp.simulate.sequences import Alignment
from localpp.trees.gene_tree import tree_set

_GAP = 4


def species_tree(evidence: Evidence) -> TreeSet:
    species, blocks = len(evidence.species), []
    if len(evidence.genes.species) > species:
        raise InputError("concatenation takes one individual of each species")
    for gene in evidence.alignments():
        blocks.append(np.full((species, gene.bases.shape[1]), _GAP, np.uint8))
        blocks[-1][gene.taxa] = gene.bases
    joined = Alignment(np.arange(species), np.hstack(blocks))
    tree, _ = fasttree(joined, Treatment(), evidence.identity.rng("concatenation"))
    return tree_set(evidence.species, [tree])
