"""The maximum-likelihood tree for all the alignments joined end to end."""

from dataclasses import replace

import localpp
from evaluation.estimate.programs import fasttree
from evaluation.external.usage import uncharged
from evaluation.infer.evidence import Evidence
from evaluation.settings.variants import Treatment
from evaluation.trees.exchange import supermatrix
from localpp import Alignment, Alignments, InputError, TreeSet
from localpp.trees.gene_tree import tree_set


def _joined(evidence: Evidence) -> Alignment:
    if len(evidence.genes.species) > len(evidence.species):
        raise InputError("concatenation takes one individual of each species")
    return supermatrix(uncharged(iter(evidence.alignments())), evidence.genes.trees.taxa)


def species_tree(evidence: Evidence) -> TreeSet:
    joined, rng = Alignments.of([_joined(evidence)]), evidence.identity.rng("concatenation")
    found = localpp.estimate(joined, search="supermatrix", seed=[rng], threads=1)
    return replace(found, taxa=evidence.species)


def by_fasttree(evidence: Evidence) -> TreeSet:
    tree, _ = fasttree(_joined(evidence), Treatment(), evidence.identity.rng("concatenation"))
    return tree_set(evidence.species, [tree])
