"""Substitution lengths as in the paper's avian data (Mirarab et al. 2014).

Those gene trees were not simulated under a clock. An internal branch took the length at its own
rank among the branches of real intron trees, and a terminal one a length of its own species.
"""

import csv
from dataclasses import replace
from functools import cache

import numpy as np

from evaluation.storage.layout import CONFIG_FOLDER
from evaluation.trees.arrays import Array
from localpp import TreeSet
from localpp.trees.edit import root_edges, unrooted_values

DATA_FILE = CONFIG_FOLDER / "avian-lengths.tsv"
RANKED_GENES = 1000  # ranks are among this many, so that adding genes changes no earlier one
_SHORTEST = 1e-6


@cache
def _percentiles() -> dict[str, Array]:
    """The table's rows by name; the row `branch` says which percentiles they are."""
    lines = DATA_FILE.read_text(encoding="utf-8").splitlines()
    rows = csv.reader((line for line in lines if not line.startswith("#")), delimiter="\t")
    return {name: np.array(values, float) for name, *values in rows}


def _length_at(ranks: Array, row: str) -> Array:
    """Lengths span orders of magnitude, so they are interpolated on a log scale."""
    table = _percentiles()
    logs = np.log(np.maximum(table.get(row, table["terminal"]), _SHORTEST))
    lengths: Array = np.exp(np.interp(100 * ranks, table["branch"], logs))
    return lengths


def with_avian_lengths(genes: TreeSet, rng: np.random.Generator) -> TreeSet:
    """`genes` are in coalescent units."""
    coalescent, _ = unrooted_values(genes)
    is_internal = ~np.isnan(coalescent)
    left, right = root_edges(genes)
    # The root's two edges are one branch, whose whole length goes to one of them.
    is_internal[np.where(genes.nodes[right] < 0, right, left)] = False
    ranked = slice(genes.offsets[RANKED_GENES])
    ordered = np.sort(coalescent[ranked][is_internal[ranked]])
    lengths = np.zeros(len(genes.nodes))
    ranks = np.searchsorted(ordered, coalescent[is_internal]) / len(ordered)
    lengths[is_internal] = _length_at(ranks, "internal")
    draws = rng.random(len(lengths))
    for taxon, name in enumerate(genes.taxa):
        lengths[genes.nodes == taxon] = _length_at(draws[genes.nodes == taxon], name)
    return replace(genes, lengths=lengths)
