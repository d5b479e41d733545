"""How often the replicates have each branch, and their greedy consensus."""

from collections import Counter
from collections.abc import Sequence

from localpp.trees.tree import Tree, postorder


class SplitCounts:
    """A split is a bit for each species on the side away from the first of `names`."""

    def __init__(self, trees: Sequence[Tree], names: Sequence[str]) -> None:
        self._names, self._trees = names, len(trees)
        self._bits = {name: 1 << position for position, name in enumerate(names)}
        self._everyone = (1 << len(names)) - 1
        self._counts = Counter(
            split for tree in trees for split in dict.fromkeys(self._splits(tree).values())
        )

    def _splits(self, tree: Tree) -> dict[int, int]:
        """Of each node whose branch is internal."""
        clades: list[int] = []
        for node, below in enumerate(tree.children):
            clades.append(sum(clades[c] for c in below) if below else self._bits[tree.name(node)])
        return {
            node: self._everyone ^ clade if clade & 1 else clade
            for node, clade in enumerate(clades)
            if 1 < clade.bit_count() < len(self._names) - 1
        }

    def percentages(self, tree: Tree) -> dict[int, float]:
        splits = self._splits(tree).items()
        return {node: 100 * self._counts[split] / self._trees for node, split in splits}

    def greedy_consensus(self) -> Tree:
        """The commonest splits first, each if it fits those already taken."""
        taken: list[int] = []
        for split, _ in self._counts.most_common():
            if all(split & other in (0, split, other) for other in taken):
                taken.append(split)
        children: dict[int, list[int]] = {}
        loose = list(self._bits.values())
        for clade in [*sorted(taken, key=int.bit_count), self._everyone - 1, self._everyone]:
            children[clade] = sorted(part for part in loose if part & clade)
            loose = [*(part for part in loose if not part & clade), clade]
        nodes = postorder(self._everyone, lambda clade: children.get(clade, ()))
        return Tree([count or self._names[clade.bit_length() - 1] for clade, count in nodes])
