"""Opening the intact subtrees of a restricted gene tree, as far as a clade needs.

A leaf of a restricted tree is an intact subtree of the gene, and its CODE is that subtree's row. It
is opened only when its species part ways, so the work is least where genes and species agree.
"""

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, routine, unsigned
from localpp.counting.gene import BELOW, CODE, HIGHEST, LOWEST, ROWS, SIDE
from localpp.counting.node import Triple


@inlined
def _quarter(rank: int, cuts: Triple) -> int:
    """Whether a rank is in a, b, c or d. `cuts` are the first ranks of the last three."""
    return (rank >= cuts[0]) + (rank >= cuts[1]) + (rank >= cuts[2])


@inlined
def _must_open(gene: Array, node: int, cuts: Triple) -> bool:
    """Subtrees of one species are opened too, since its terminal branch is counted inside them."""
    lowest, highest = gene[unsigned(node), LOWEST], gene[unsigned(node), HIGHEST]
    return bool((lowest == highest) | (_quarter(lowest, cuts) != _quarter(highest, cuts)))


@routine
def open_subtrees(rows: Array, gene: Array, cuts: Triple, out: Array) -> int:
    """Copy a tree to the end of `out`, with each leaf within one quarter. Return where it starts.

    It goes backwards, and so meets a subtree's root before the rows that it may then skip.
    """
    start = len(out)
    for done in range(len(rows)):
        row = unsigned(len(rows) - 1 - done)
        node, below, side = rows[row, CODE], rows[row, BELOW], rows[row, SIDE]
        # An inner node is copied as it is. A leaf is walked through its rows in the gene.
        stop = node - gene[unsigned(node), ROWS] if node >= 0 else node
        while True:
            code = node
            if below > 1 and node >= 0 and _must_open(gene, node, cuts):
                code = gene[unsigned(node), CODE]
            start -= 1
            out[unsigned(start), CODE], out[unsigned(start), BELOW] = code, below
            out[unsigned(start), SIDE] = side
            is_intact = code >= 0
            node -= gene[unsigned(node), ROWS] if is_intact else 1
            if node <= stop:
                break
            below = side = gene[unsigned(node), BELOW]
    return start
