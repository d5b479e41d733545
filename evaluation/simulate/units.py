"""Whether a true tree's lengths can be coalescent units, by the discordance of its gene trees."""

import logging
import math
from contextlib import suppress

import numpy as np
from scipy.optimize import brentq

import localpp
from evaluation.trees.arrays import Array
from evaluation.trees.genes import Genes
from localpp import TreeSet

_MOST_GENES = 1000
# Lengths are doubted only if they are wrong by more than this factor, by this many standard errors.
_MARGIN, _ERRORS = 1.25, 4
# Gene tree error and paralogy add discordance, as though branches were up to this much shorter.
_MARGIN_WITH_ERROR = 100


def _excess(shares: Array, lengths: Array) -> float:
    """Of discordant quartets over what the lengths predict, in standard errors."""
    expected = shares.sum(axis=2) @ (2 / 3 * np.exp(-lengths))
    gaps = shares[:, :, 1:].sum(axis=(1, 2)) - expected
    # Genes that all agree have no spread to go by.
    variance = max(gaps.var(), expected.mean(), 1 / len(gaps))
    return float(gaps.mean() / math.sqrt(variance / len(gaps)))


def misfit(tree: TreeSet, genes: Genes, are_true: bool, are_families: bool) -> str:
    """How the gene trees contradict the tree's lengths. Empty if they do not."""
    logging.disable(logging.WARNING)  # the advice of `score` is for a user's own call
    try:
        scored = localpp.score(
            genes.trees.first(min(len(genes.trees), _MOST_GENES)),
            tree,
            samples=genes.samples(tree.taxa),
            families=are_families,
            per_gene=True,
            threads=1,
        )
    finally:
        logging.disable(logging.NOTSET)
    values = scored.table
    assert values.per_gene is not None
    by_node = np.nan_to_num(values.tree.lengths)
    lengths = np.array([by_node[list({b.node, b.twin})].sum() for b in values.branches])
    shares = np.nan_to_num(values.per_gene[:, lengths > 0])
    lengths = lengths[lengths > 0]
    is_exact = are_true and not are_families
    margin = _MARGIN if is_exact else _MARGIN_WITH_ERROR
    are_too_long = _excess(shares, lengths / margin) > _ERRORS
    if not are_too_long and _excess(shares, lengths * _MARGIN) > -_ERRORS:
        return ""
    said = f"the true tree's lengths are too {'long' if are_too_long else 'short'} for the "
    said += f"discordance of the {'true' if are_true else 'estimated'} gene trees"
    with suppress(ValueError):  # no factor gives that discordance
        log_factor = brentq(lambda x: _excess(shares, lengths * math.exp(x)), -30, 30)
        # To one digit, so that replicates share their notes.
        said += f"; they would fit if multiplied by about {math.exp(log_factor):.1g}"
    return said
