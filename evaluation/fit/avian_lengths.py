"""Makes config/avian-lengths.tsv from the published true gene trees of the avian simulation.

`python -m evaluation.fit.avian_lengths GENE_TREES` prints the table.
"""

import sys

import numpy as np

from evaluation.trees.arrays import Array
from localpp import TreeSet, read_trees
from localpp.trees.edit import root_edges

_PERCENTILES = (0, 1, 2.5, *range(5, 100, 5), 97.5, 99, 99.9, 100)
_HEADER = """\
# Percentiles of branch lengths, in substitutions a site, in the first {} true gene trees of
# replicate 1 of the avian simulation (1X) of Mirarab, Bayzid, Boussau and Warnow (2014), Science
# 346:1250463. `terminal` pools the species, and serves for any that has no row of its own.
# The trees are taken as unrooted. Made by `python -m evaluation.fit.avian_lengths`.
"""


def unrooted_lengths(trees: TreeSet) -> Array:
    """Each branch's length once, and NaN elsewhere. A root's two edges are one branch."""
    lengths, (left, right) = trees.lengths.copy(), root_edges(trees)
    is_leaf = trees.nodes[right] >= 0
    kept, dropped = np.where(is_leaf, right, left), np.where(is_leaf, left, right)
    lengths[kept] += lengths[dropped]
    lengths[dropped] = lengths[trees.offsets[1:] - 1] = np.nan
    return lengths


def percentile_table(trees: TreeSet) -> str:
    lengths = unrooted_lengths(trees)
    chosen = {"internal": trees.nodes < 0, "terminal": trees.nodes >= 0}
    chosen |= {name: trees.nodes == trees.taxa.index(name) for name in sorted(trees.taxa)}
    rows = {"branch": np.array(_PERCENTILES)}
    rows |= {name: np.nanpercentile(lengths[own], _PERCENTILES) for name, own in chosen.items()}
    lines = ("\t".join([name, *map("{:.3g}".format, row)]) + "\n" for name, row in rows.items())
    return _HEADER.format(len(trees)) + "".join(lines)


if __name__ == "__main__":
    print(percentile_table(read_trees(sys.argv[1])), end="")
