"""The internal branches of a species tree, and the four groups around each."""

import hashlib
from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

from localpp.trees.tree import Tree, quoted
from localpp.trees.treeset import name_key

# Which groups of (left, right, sister, others) each topology pairs, in ASTRAL's order.
TOPOLOGIES = (((0, 1), (2, 3)), ((1, 2), (0, 3)), ((0, 2), (1, 3)))
GROUP_COLUMNS = ("left", "right", "sister", "others")
TOPOLOGY_COLUMNS = ("topology1", "topology2", "topology3")


class Branch(NamedTuple):
    node: int  # the node below the branch
    twin: int  # the root's other child where both root edges are this branch, else `node`
    groups: tuple[int, ...]  # the nodes of left, right and sister; empty next to a polytomy


def internal_branches(tree: Tree) -> list[Branch]:
    around = tree.neighbours()
    branches = []
    for node, below in enumerate(tree.children[:-1]):
        above = around[node][-1]
        at_root = above != tree.parent[node]
        if not below or not tree.children[above] or (at_root and above < node):
            continue
        sister = next(other for other in tree.children[above] if other != node)
        resolved = len(below) == 2 and len(around[above]) == 3
        branches.append(Branch(node, above if at_root else node, (*below, sister) * resolved))
    return branches


def group_names(tree: Tree, branch: Branch) -> list[list[str]]:
    """The taxa of left, right, sister and others."""
    named = [tree.clade(node) for node in branch.groups]
    (first, end), (next_first, next_end) = sorted(
        tree.leaf_range[node] for node in (branch.node, branch.groups[2])
    )
    return [*named, tree.taxa[:first] + tree.taxa[end:next_first] + tree.taxa[next_end:]]


def topology_texts(groups: list[list[str]], quote: Callable[[str], str] = quoted) -> list[str]:
    """Each group is its first taxon in the alphabet, and how many more it has: Homo+3."""
    short = [quote(min(taxa)) + (f"+{len(taxa) - 1}" if len(taxa) > 1 else "") for taxa in groups]
    return [" | ".join(f"({short[i]}, {short[j]})" for i, j in pairs) for pairs in TOPOLOGIES]


def branch_ids(tree: Tree, branches: list[Branch]) -> list[str]:
    """Names that depend on each branch's split alone, not on the rooting or the order of taxa."""
    digests = (hashlib.blake2b(name_key(name).encode(), digest_size=8) for name in tree.taxa)
    sums = [0, *accumulate(int.from_bytes(digest.digest()) for digest in digests)]
    ids = []
    for branch in branches:
        first, end = tree.leaf_range[branch.node]
        inside = sums[end] - sums[first]
        ids.append(f"{min(inside, sums[-1] - inside) % 2**64:016x}")
    width = next((w for w in range(7, 16) if len({name[:w] for name in ids}) == len(ids)), 16)
    return ["b" + name[:width] for name in ids]
