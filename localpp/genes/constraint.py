"""A constraint tree, matched to the species of the gene trees."""

from dataclasses import replace

from localpp.base.errors import InputError, listing, log
from localpp.genes.species import NameIndex
from localpp.reading.trees.load import TreeSource, load_trees
from localpp.trees.branches import internal_branches
from localpp.trees.tree import Tree


def read_constraint(source: TreeSource, names: list[str]) -> Tree | None:
    """With its leaves named as in `names`. None if every tree agrees with it."""
    trees, species = load_trees(source), NameIndex(names)
    if len(trees) > 1:
        raise InputError(f"{trees.place(1)}: a constraint is one tree, and this has {len(trees):,}")
    found = species.find_all(trees.taxa)
    if unknown := [name for name, index in zip(trees.taxa, found, strict=True) if index < 0]:
        raise InputError(
            f"{trees.place(0)}: no gene tree has the constraint's species "
            f"{listing(unknown)}{species.suggestion(unknown[0])}"
        )
    if len(set(found)) < len(found):
        twice = next(names[index] for index in found if found.count(index) > 1)
        raise InputError(f"{trees.place(0)}: the constraint has two spellings of {twice}")
    if len(found) >= 4:
        tree = Tree.from_set(replace(trees, taxa=tuple(names[index] for index in found)))
        if internal_branches(tree):
            return tree
    log.warning(
        f"{trees.place(0)}: the constraint has no branch with two species on each side, so it "
        "rules out nothing. To force a clade, list all other species outside it: ((a,b,c),d,e,f);"
    )
    return None
