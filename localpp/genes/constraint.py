"""A constraint tree, matched to the species of the gene trees."""

from dataclasses import replace

from localpp.base.errors import InputError, listing, log
from localpp.genes.species import NameIndex
from localpp.reading.trees.load import TreeSource, load_trees
from localpp.trees.branches import internal_branches
from localpp.trees.supertree import supertree
from localpp.trees.tree import Tree
from localpp.trees.treeset import TreeSet


def _matched(trees: TreeSet, number: int, species: NameIndex) -> Tree | None:
    taxa, names, place = Tree.from_set(trees, number).taxa, species.names, trees.place(number)
    found = species.find_all(taxa)
    if unknown := [name for name, index in zip(taxa, found, strict=True) if index < 0]:
        raise InputError(
            f"{place}: no gene tree has the constraint's species "
            f"{listing(unknown)}{species.suggestion(unknown[0])}"
        )
    if len(set(found)) < len(found):
        twice = next(names[index] for index in found if found.count(index) > 1)
        raise InputError(f"{place}: the constraint has two spellings of {twice}")
    if len(found) >= 4:
        spelling = {own: names[index] for own, index in zip(taxa, found, strict=True)}
        tree = Tree.from_set(
            replace(trees, taxa=tuple(map(spelling.get, trees.taxa, trees.taxa))), number
        )
        if internal_branches(tree):
            return tree
    log.warning(
        f"{place}: the constraint has no branch with two species on each side, so it "
        "rules out nothing. To force a clade, list all other species outside it: ((a,b,c),d,e,f);"
    )
    return None


def read_constraint(source: TreeSource, names: list[str]) -> Tree | None:
    """With its leaves named as in `names`. None if every tree agrees with it.

    Several trees give their `Supertree`.
    """
    trees, species = load_trees(source), NameIndex(names)
    matched = (_matched(trees, number, species) for number in range(len(trees)))
    parts = [tree for tree in matched if tree is not None]
    if len(parts) < 2:
        return parts[0] if parts else None
    try:
        return supertree(parts)
    except InputError as conflict:
        raise InputError(
            f"{trees.place(0)} and the trees after it: found no tree that obeys all of these "
            f"constraints; {conflict}"
        ) from None
