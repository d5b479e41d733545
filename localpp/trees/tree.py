"""One rooted tree with named leaves: the form in which species trees are handled."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from localpp.base.errors import InputError, listing
from localpp.trees.treeset import TreeSet

Key = TypeVar("Key", bound=Hashable)

_NEEDS_QUOTES = re.compile(r"[\s()\[\]{}'\":;,=\\]")


def quoted(name: str) -> str:
    """A name as Newick needs it."""
    return "'" + name.replace("'", "''") + "'" if _NEEDS_QUOTES.search(name) else name


def postorder(root: Key, children_of: Callable[[Key], Sequence[Key]]) -> Iterator[tuple[Key, int]]:
    """Every node under `root` with its number of children, children first."""
    pending, reverse = [root], []
    while pending:
        node = pending.pop()
        children = children_of(node)
        reverse.append((node, len(children)))
        pending.extend(children)
    return reversed(reverse)


class Tree:
    """Nodes are numbered in postorder, so the root is last and a clade's leaves are a range."""

    def __init__(self, items: Sequence[str | int], lengths: Sequence[float] = ()) -> None:
        """`items` is in postorder: a leaf's name, or another node's number of children."""
        self.lengths = list(lengths) or [math.nan] * len(items)
        self.taxa: list[str] = []
        self.children: list[list[int]] = []
        self.parent = [-1] * len(items)
        self.leaf_range: list[tuple[int, int]] = []
        self.root = len(items) - 1
        waiting: list[int] = []
        for node, item in enumerate(items):
            if isinstance(item, str):
                children, first = [], len(self.taxa)
                self.taxa.append(item)
            else:
                children = waiting[-item:]
                del waiting[-item:]
                first = self.leaf_range[children[0]][0]
                for child in children:
                    self.parent[child] = node
            self.children.append(children)
            self.leaf_range.append((first, len(self.taxa)))
            waiting.append(node)

    @classmethod
    def from_set(cls, trees: TreeSet, index: int = 0) -> Tree:
        span = trees.span(index)
        items = [trees.taxa[code] if code >= 0 else -code for code in trees.nodes[span].tolist()]
        return cls(items, trees.lengths[span].tolist())

    def to_set(self, taxa: Sequence[str] = ()) -> TreeSet:
        taxa = taxa or self.taxa
        index = {name: position for position, name in enumerate(taxa)}
        codes = [-len(below) or index[self.name(node)] for node, below in enumerate(self.children)]
        return TreeSet.from_arrays(taxa, np.array(codes), lengths=np.array(self.lengths))

    def __len__(self) -> int:
        return len(self.children)

    def name(self, leaf: int) -> str:
        return self.taxa[self.leaf_range[leaf][0]]

    def clade(self, node: int) -> list[str]:
        first, end = self.leaf_range[node]
        return self.taxa[first:end]

    def neighbours(self) -> list[list[int]]:
        """The unrooted tree: each node's children, then its parent, past a two-child root."""
        around = [[*below, above] for below, above in zip(self.children, self.parent, strict=True)]
        around[self.root].pop()
        if len(around[self.root]) == 2:
            left, right = around[self.root]
            around[left][-1], around[right][-1], around[self.root] = right, left, []
        return around

    def rooted_on(self, outgroup: Collection[str]) -> Tree:
        """The same unrooted tree, without lengths, with `outgroup` as the root's first child."""
        around = self.neighbours()
        members = np.cumsum([0, *(name in outgroup for name in self.taxa)])
        wanted, others = members[-1], len(self.taxa) - members[-1]
        if not others:
            raise InputError("the outgroup holds every taxon of the species tree")
        for node, (first, end) in enumerate(self.leaf_range[:-1]):
            inside = members[end] - members[first]
            if inside == end - first == wanted:
                return self._hung_between(node, around[node][-1], around)
            if inside == 0 and end - first == others:
                return self._hung_between(around[node][-1], node, around)
        raise InputError(
            f"no branch of the species tree separates the outgroup ({listing(sorted(outgroup))}) "
            "from the other taxa; name fewer taxa"
        )

    def _hung_between(self, first: int, second: int, around: list[list[int]]) -> Tree:
        def onward(step: tuple[int, int]) -> list[tuple[int, int]]:
            node, source = step
            if node < 0:
                return [(first, second), (second, first)]
            return [(other, node) for other in around[node] if other != source]

        return Tree([count or self.name(node) for (node, _), count in postorder((-1, -1), onward)])

    def newick(
        self, suffix: Callable[[int], str] = lambda _: "", quote: Callable[[str], str] = quoted
    ) -> str:
        """The tree as text; `suffix` gives what follows each node: its label and length."""
        opened = [0] * len(self.taxa)
        for node, below in enumerate(self.children):
            opened[self.leaf_range[node][0]] += bool(below)
        parts = []
        for node, below in enumerate(self.children):
            if below:
                parts.append(")")
            else:
                leaf = self.leaf_range[node][0]
                parts.append("," * (leaf > 0) + "(" * opened[leaf] + quote(self.taxa[leaf]))
            parts.append(suffix(node))
        return "".join(parts) + ";"


def newick_lines(trees: TreeSet, digits: int = 8) -> str:
    """The trees with their supports and lengths, one a line. Nine digits keep a float32 whole."""

    def line(index: int) -> str:
        lengths, supports = trees.lengths[trees.span(index)], trees.supports[trees.span(index)]
        labels = [
            ("" if support != support else f"{support:.{digits}g}")
            + ("" if length != length else f":{length:.{digits}g}")
            for support, length in zip(supports.tolist(), lengths.tolist(), strict=True)
        ]
        return Tree.from_set(trees, index).newick(labels.__getitem__) + "\n"

    return "".join(map(line, range(len(trees))))
