"""The tree as it will be drawn: rooted, ordered, named and folded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from localpp.base.errors import InputError, listing
from localpp.genes.species import NameIndex
from localpp.output.drawing.view import Names, View, listed
from localpp.reading.tables.new_names import read_new_names
from localpp.scoring.columns import LENGTH_COLUMNS
from localpp.scoring.table import BranchTable
from localpp.trees.branches import branch_ids, internal_branches
from localpp.trees.tree import Tree, postorder
from localpp.trees.treeset import name_key


@dataclass(eq=False)
class Node:
    children: list["Node"] = field(default_factory=list)
    name: str = ""  # of a leaf, or of a clade that is folded
    taxa: int = 1
    row: int | None = None  # of its branch in the table. Of a root's two edges, one has it
    lengths: dict[str, float] = field(default_factory=dict)  # by unit, where they are known
    is_folded: bool = False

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


def _common_ancestor(tree: Tree, names: Names, option: str) -> int:
    leaves = _positions(tree, names, option)
    if len(set(leaves)) < 2:
        raise InputError(f"{option} takes two or more taxa, and means the smallest clade of them")
    ranges = enumerate(tree.leaf_range)
    return next(node for node, (first, end) in ranges if first <= min(leaves) <= max(leaves) < end)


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
    for branch, name in zip(branches, branch_ids(tree, branches), strict=True):
        lengths = {unit: own[rows[name]] for unit, own in by_unit.items()}
        nodes[branch.node].row = rows[name]
        nodes[branch.node].lengths = {u: own for u, own in lengths.items() if math.isfinite(own)}
    if len(top := nodes[-1].children) == 2:  # they are one branch
        halves = {unit: own / 2 for node in top for unit, own in node.lengths.items()}
        top[0].lengths = top[1].lengths = halves
    return nodes


def sketch(table: BranchTable, view: View, names: dict[str, str]) -> Node:
    tree = table.tree
    if view.outgroup:
        tree = tree.rooted_on({tree.taxa[i] for i in _positions(tree, view.outgroup, "--outgroup")})
    nodes = _nodes(table, tree, names)
    root = nodes[_common_ancestor(tree, view.subtree, "--subtree") if view.subtree else -1]
    for name, taxa in view.fold.items():
        clade = nodes[_common_ancestor(tree, taxa, "--fold")]
        if clade is root or root in (node for node, _ in postorder(clade, lambda n: n.children)):
            raise InputError(
                f"--fold: the smallest clade with {listing(listed(taxa))} holds all that is drawn; "
                "is the tree rooted? --outgroup does that"
            )
        clade.name, clade.is_folded = name, True
    for node in nodes if view.ladderize else ():
        node.children.sort(key=lambda child: -child.taxa)
    return root
