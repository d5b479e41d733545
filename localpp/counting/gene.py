"""One gene tree, made ready for counting.

A tree is rows in postorder. CODE is a species' rank, or minus the number of children. BELOW is the
leaves under the node, and SIDE the leaves on its side of its parent, which differ only in a
restricted tree. A whole gene also has the rows that each subtree takes, and its range of ranks.
"""

from localpp.base.arrays import Array
from localpp.compiling.jit import routine

CODE, BELOW, SIDE, ROWS, LOWEST, HIGHEST = range(6)


@routine
def _describe(gene: Array, size: int) -> None:
    """Fill every column from CODE."""
    for node in range(size):
        code, child = gene[node, CODE], node - 1
        below, lowest, highest = 1, code, code
        if code < 0:
            below, lowest = 0, gene[child, LOWEST]
            for _ in range(-code):
                below += gene[child, BELOW]
                lowest = gene[child, LOWEST] if gene[child, LOWEST] < lowest else lowest
                highest = gene[child, HIGHEST] if gene[child, HIGHEST] > highest else highest
                child -= gene[child, ROWS]
        gene[node, BELOW], gene[node, SIDE], gene[node, ROWS] = below, below, node - child
        gene[node, LOWEST], gene[node, HIGHEST] = lowest, highest


@routine
def _copy_codes(source: Array, first: int, end: int, target: Array, size: int) -> int:
    for node in range(first, end):
        target[size + node - first, CODE] = source[node, CODE]
    return size + end - first


@routine
def _root_at_centre(source: Array, root: int, gene: Array) -> int:
    """Write the codes of the same unrooted tree, rooted at its most even split: their number."""
    node, size = root, 0
    while True:
        first, heavy = node - source[node, ROWS] + 1, node - 1
        while heavy >= first and 2 * source[heavy, BELOW] <= source[root, BELOW]:
            heavy -= source[heavy, ROWS]
        if heavy < first:
            break
        # The heavy child becomes this node's parent, and what was its parent becomes a child.
        size = _copy_codes(source, first, heavy - source[heavy, ROWS] + 1, gene, size)
        size = _copy_codes(source, heavy + 1, node, gene, size)
        gene[size, CODE] = source[node, CODE] + (node == root)
        size += gene[size, CODE] < -1
        node = heavy
    size = _copy_codes(source, first, node + 1, gene, size)
    gene[size, CODE] = -2
    return size + (node != root)


@routine
def count_before(nodes: Array, rank: Array, before: Array) -> None:
    """How many of a gene's leaves come before each rank."""
    for slot in range(len(before)):
        before[slot] = 0
    for node in range(len(nodes)):
        if nodes[node] >= 0:
            before[rank[nodes[node]] + 1] += 1
    for slot in range(1, len(before)):
        before[slot] += before[slot - 1]


@routine
def load_gene(nodes: Array, rank: Array, gene: Array, spare: Array) -> int:
    """Write a gene tree to `gene`, rooted in its middle as the species tree is: its size."""
    for node in range(len(nodes)):
        spare[node, CODE] = rank[nodes[node]] if nodes[node] >= 0 else nodes[node]
    _describe(spare, len(nodes))
    size = _root_at_centre(spare, len(nodes) - 1, gene)
    _describe(gene, size)
    return size
