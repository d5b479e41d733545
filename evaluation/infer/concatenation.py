"""The maximum-likelihood tree for all the alignments joined end to end."""

from evaluation.estimate.programs import fasttree
from evaluation.infer.evidence import Evidence
from evaluation.settings.variants import Treatment
from evaluation.trees.exchange import supermatrix
from localpp import InputError, TreeSet
from localpp.estimation.supermatrix import supermatrix_tree
from localpp.simulation.sequences import Alignment
from localpp.trees.gene_tree import tree_set


def _joined(evidence: Evidence) -> Alignment:
    if len(evidence.genes.species) > len(evidence.species):
        raise InputError("concatenation takes one individual of each species")
    return supermatrix(evidence.alignments(), len(evidence.species))


def species_tree(evidence: Evidence) -> TreeSet:
    tree = supermatrix_tree(_joined(evidence).bases, evidence.identity.rng("concatenation"))
    return tree_set(evidence.species, [tree])


def by_fasttree(evidence: Evidence) -> TreeSet:
    tree, _ = fasttree(_joined(evidence), Treatment(), evidence.identity.rng("concatenation"))
    return tree_set(evidence.species, [tree])
