"""One tree that agrees with several, by the method of Aho, Sagiv, Szymanski and Ullman (1981)."""

from collections import Counter
from collections.abc import Sequence

from localpp.base.errors import InputError, listing
from localpp.trees.tree import Tree, postorder

Clade = frozenset[str]


class Supertree(Tree):
    """It agrees with each of its `parts`, and may have branches that they do not demand."""

    def __init__(self, items: Sequence[str | int], parts: Sequence[Tree]) -> None:
        super().__init__(items)
        self.parts = list(parts)


def _clades(tree: Tree, root: str) -> list[Clade]:
    """Seen from the leaf `root`, and the largest first. A tree that lacks it keeps its own root."""
    taxa = frozenset(tree.taxa)
    sides = (frozenset(tree.clade(node)) for node in range(len(tree)))
    clades = {taxa - side if root in side else side for side in sides}
    return sorted(clades | {taxa - {root}}, key=len, reverse=True)


def _merged(trees: list[Tree], root: str) -> list[str | int]:
    """Taxa that a tree holds together, within the clade at hand, stay together in one child."""
    all_clades = [_clades(tree, root) for tree in trees]

    def children(clade: Clade) -> list[Clade]:
        if root in clade and len(clade) > 1:
            return [frozenset([root]), clade - {root}]
        group_of = {taxon: frozenset([taxon]) for taxon in sorted(clade)}
        for whole, *parts in all_clades:
            present = len(whole & clade)
            for part in parts:
                if (
                    1 < len(shared := part & clade) < present
                    and not shared <= group_of[min(shared)]
                ):
                    joined = frozenset().union(*map(group_of.__getitem__, shared))
                    group_of.update(dict.fromkeys(joined, joined))
        groups = list(dict.fromkeys(group_of.values()))
        if len(groups) == 1 < len(clade):
            raise InputError(f"they conflict over {listing(sorted(clade), 12)}, seen from {root}")
        return groups if len(clade) > 1 else []

    everyone = frozenset(taxon for tree in trees for taxon in tree.taxa)
    return [count or min(clade) for clade, count in postorder(everyone, children)]


def supertree(trees: Sequence[Tree]) -> Supertree:
    """Of unrooted trees. It finds one whenever there is one, if they are two or share a taxon.

    Otherwise the problem is NP-hard, and those that share the commonest taxon are merged first.
    """
    left = list(trees)
    while True:
        root, holders = Counter(taxon for tree in left for taxon in tree.taxa).most_common(1)[0]
        group = [tree for tree in left if root in tree.taxa or holders == 1]
        items = _merged(group, root)
        if len(group) == len(left):
            return Supertree(items, trees)
        left = [Tree(items), *(tree for tree in left if tree not in group)]
