"""Trees and names in the forms that other programs read and write."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from localpp import Alignment, InputError, TreeSet
from localpp.base.errors import listing
from localpp.trees.edit import root_edges
from localpp.trees.treeset import name_key


def on_taxa(tree: TreeSet, taxa: Sequence[str]) -> TreeSet:
    """Trees that a program wrote, with their leaves numbered as in `taxa`."""
    index = {name_key(name): position for position, name in enumerate(taxa)}
    if differing := index.keys() ^ {
        name_key(tree.taxa[i]) for i in np.unique(tree.nodes) if i >= 0
    }:
        raise InputError(f"its tree lacks or adds the taxa {listing(sorted(differing))}")
    nodes = tree.recoded([index.get(name_key(name), 0) for name in tree.taxa])
    return replace(tree, taxa=tuple(taxa), nodes=nodes)


def supermatrix(alignments: Iterable[Alignment], taxa: Sequence[str]) -> Alignment:
    """Joined end to end, with gaps where a gene lacks a taxon."""
    blocks, row_of = [], {name: row for row, name in enumerate(taxa)}
    for gene in alignments:
        blocks.append(np.full((len(taxa), gene.sites), gene.alphabet.gap, np.uint8))
        blocks[-1][[row_of[name] for name in gene.taxa]] = gene.codes
    return Alignment("supermatrix", taxa, np.hstack(blocks), gene.alphabet)


def with_root_branch_once(labelled: TreeSet) -> TreeSet:
    """ASTRAL and `localpp score` write a root branch's label and whole length on both its edges.

    The same tree is returned if this one was not written so.
    """
    edges = np.concatenate(root_edges(labelled))
    lengths, labels = labelled.lengths.copy(), labelled.supports[edges]
    if not len(edges) or lengths[edges[0]] != lengths[edges[1]] or labels[0] != labels[1]:
        return labelled
    lengths[edges] /= 2
    return replace(labelled, lengths=lengths)
