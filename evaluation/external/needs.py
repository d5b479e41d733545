"""What a method needs of gene trees. Without it, many programs give nonsense and no error."""

from typing import Protocol

from localpp import TreeSet
from localpp.trees.gene_tree import has_values


class Needs(Protocol):
    @property
    def needs_supports(self) -> bool: ...

    @property
    def needs_lengths(self) -> bool: ...


def unmet_need(method: Needs, gene_trees: TreeSet) -> str:
    if method.needs_supports and not has_values(gene_trees.supports):
        return "gene tree supports"
    if method.needs_lengths and not has_values(gene_trees.lengths):
        return "gene tree lengths"
    return ""


def left_out(method: str, treatment: str, need: str) -> str:
    return f"`{method}` on {treatment} genes is left out: it needs {need}"
