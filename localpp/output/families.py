"""Rooted and tagged gene families as Newick."""

import math

from localpp.base.errors import InputError
from localpp.genes.families import Families
from localpp.trees.tree import Tree


def _line(families: Families, number: int) -> str:
    tree = Tree.from_set(families.tagged, number)
    is_duplication = families.is_duplication[families.tagged.span(number)]

    def suffix(node: int) -> str:
        label, length = "D" if is_duplication[node] else "", tree.lengths[node]
        return label if math.isnan(length) else f"{label}:{length:.10g}"

    return tree.newick(suffix) + "\n"


def tagged_newick(families: Families | None) -> str:
    if families is None:
        raise InputError("gene trees are rooted and tagged only with families=True")
    return "".join(_line(families, number) for number in range(len(families.tagged)))
