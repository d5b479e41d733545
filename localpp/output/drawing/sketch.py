"""The tree as it will be drawn: rooted, ordered, named and folded."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from localpp.base.errors import InputError, listing
from localpp.genes.species import NameIndex
from localpp.output.drawing.view import Names, View, listed
from localpp.reading.tables.new_names import read_new_names
from localpp.scoring.columns import INTERVAL_COLUMNS, LENGTH_COLUMNS
from localpp.scoring.notes import BOUND_NOTES
from localpp.scoring.table import BranchTable
from localpp.trees.branches import branch_ids, internal_branches
from localpp.trees.tree import Tree, postorder
from localpp.trees.treeset import name_key

_LONGEST = 1e100


@dataclass(eq=False)
class Node:
    children: list["Node"] = field(default_factory=list)
    name: str = ""  # of a leaf, or of a clade that is folded
    taxa: int = 1
    row: int | None = None  # of its branch in the table. Of a root's two edges, one has it
    lengths: dict[str, float] = field(default_factory=dict)  # by unit, where they are known
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)  # likewise
    bounded: list[str] = field(default_factory=list)  # the units in which it may be any longer
    is_folded: bool = False
    clade: str = ""  # the name of the smallest coloured clade that it lies in

    @property
    def drawn_children(self) -> list["Node"]:
        return [] if self.is_folded else self.children

    def drawn(self) -> Iterator["Node"]:
        """Children first."""
        return (node for node, _ in postorder(self, lambda node: node.drawn_children))

    def outermost(self, side: int) -> str:
        """The name of its first leaf, or with -1 its last."""
        node = self
        while node.children:
            node = node.children[side]
        return node.name


def display_names(table: BranchTable, view: View) -> dict[str, str]:
    taxa = table.tree.taxa
    new = {} if view.rename is None else read_new_names(view.rename, taxa)
    names = {taxon: new.get(name_key(taxon), taxon) for taxon in taxa}
    return {old: name.replace("_", " ") for old, name in names.items()} if view.italic else names


def _positions(tree: Tree, names: Names, option: str) -> list[int]:
    index, wanted = NameIndex(tree.taxa), listed(names)
    found = index.find_all(wanted)
    for name in (name for name, position in zip(wanted, found, strict=True) if position < 0):
        raise InputError(f"{option}: {name} is not in the tree{index.suggestion(name)}")
    return found


def _common_ancestor(tree: Tree, names: Names, option: str, fewest: int = 2) -> int:
    leaves = _positions(tree, names, option)
    if len(set(leaves)) < fewest:
        raise InputError(f"{option} takes two or more taxa, and means the smallest clade of them")
    ranges = enumerate(tree.leaf_range)
    return next(node for node, (first, end) in ranges if first <= min(leaves) <= max(leaves) < end)


def _drawable(length: float) -> float:
    """Sums and scales of lengths must not overflow."""
    if abs(length) > _LONGEST:
        raise InputError(f"the tree has a branch of length {length:.3g}, which cannot be drawn")
    return length if abs(length) > 1 / _LONGEST else 0


def _nodes(table: BranchTable, tree: Tree, names: dict[str, str]) -> list[Node]:
    """One for each node of `tree`, which may be rooted otherwise than `table` is."""
    nodes: list[Node] = []
    for number, (below, (first, end)) in enumerate(
        zip(tree.children, tree.leaf_range, strict=True)
    ):
        nodes.append(Node([nodes[child] for child in below], taxa=end - first))
        if not below:
            taxon = tree.name(number)
            nodes[-1].name = names[taxon]
            nodes[-1].lengths = {u: own[taxon] for u, own in table.terminal.items() if taxon in own}
    rows, branches = {name: row for row, name in enumerate(table.ids)}, internal_branches(tree)
    by_unit = {unit: table.numbers(LENGTH_COLUMNS[unit]).tolist() for unit in table.units}
    ends = {unit: list(map(table.numbers, pair)) for unit, pair in INTERVAL_COLUMNS.items()}
    is_bound = {unit: table.has_note(note) for unit, note in BOUND_NOTES.items()}
    for branch, name in zip(branches, branch_ids(tree, branches), strict=True):
        node, row = nodes[branch.node], rows[name]
        node.row, node.bounded = row, [unit for unit in is_bound if is_bound[unit][row]]
        node.lengths = {unit: own[row] for unit, own in by_unit.items() if math.isfinite(own[row])}
        node.intervals = {
            unit: (float(low[row]), float(high[row]))
            for unit, (low, high) in ends.items()
            if unit in node.lengths and math.isfinite(high[row] - low[row])
        }
    for node in nodes:
        node.lengths = {unit: _drawable(length) for unit, length in node.lengths.items()}
    if len(top := nodes[-1].children) == 2:  # they are one branch
        halves = {unit: own / 2 for node in top for unit, own in node.lengths.items()}
        top[0].lengths = top[1].lengths = halves
        top[0].intervals = top[1].intervals = {
            unit: (low / 2, high / 2)
            for node in top
            for unit, (low, high) in node.intervals.items()
        }
        top[0].bounded = top[1].bounded = top[0].bounded + top[1].bounded
    return nodes


def _within(clade: Node) -> Iterator[Node]:
    return (node for node, _ in postorder(clade, lambda node: node.children))


def _too_wide(option: str, taxa: Names) -> InputError:
    return InputError(
        f"{option}: the smallest clade with {listing(listed(taxa))} holds all that is drawn; "
        "is the tree rooted? --outgroup does that"
    )


def _colour(tree: Tree, nodes: list[Node], clades: Mapping[str, Names]) -> None:
    names: dict[int, str] = {}
    for name, taxa in clades.items():
        if (top := _common_ancestor(tree, taxa, "--colour", fewest=1)) == tree.root:
            raise _too_wide("--colour", taxa)
        if names.setdefault(top, name) != name:
            raise InputError(f"--colour: {names[top]} and {name} are the same clade")
    for top in sorted(names, reverse=True):  # so that a clade inside another keeps its own
        for node in _within(nodes[top]):
            node.clade = names[top]


def sketch(table: BranchTable, view: View, names: dict[str, str]) -> Node:
    tree = table.tree
    if view.outgroup:
        tree = tree.rooted_on({tree.taxa[i] for i in _positions(tree, view.outgroup, "--outgroup")})
    nodes = _nodes(table, tree, names)
    root = nodes[_common_ancestor(tree, view.subtree, "--subtree") if view.subtree else -1]
    for name, taxa in view.fold.items():
        clade = nodes[_common_ancestor(tree, taxa, "--fold")]
        if root in _within(clade):
            raise _too_wide("--fold", taxa)
        clade.name, clade.is_folded = name, True
    _colour(tree, nodes, view.colour)
    for node in nodes if view.ladderize else ():
        node.children.sort(key=lambda child: -child.taxa)
    return root
