"""The internals that `evaluation` may use besides the public API. They can change in any release."""

from localpp.errors import counted, listing
from localpp.files import replacing
from localpp.genes import Genes
from localpp.jit import Array, inlined, kernel, routine
from localpp.reading.load import load_trees
from localpp.reading.text import read_texts
from localpp.result import BranchValues, branch_values
from localpp.search.joining import join_neighbours
from localpp.search.quartet import QUICK, njst_tree, quartet_tree
from localpp.statistics.power import resolution_probability
from localpp.trees.branches import Branch, internal_branches
from localpp.trees.edit import parents_of, remove_nodes, unrooted_values
from localpp.trees.tree import Tree
from localpp.trees.treeset import name_key

__all__ = [
    "QUICK",
    "Array",
    "Branch",
    "BranchValues",
    "Genes",
    "Tree",
    "branch_values",
    "counted",
    "inlined",
    "internal_branches",
    "join_neighbours",
    "kernel",
    "listing",
    "load_trees",
    "name_key",
    "njst_tree",
    "parents_of",
    "quartet_tree",
    "read_texts",
    "remove_nodes",
    "replacing",
    "resolution_probability",
    "routine",
    "unrooted_values",
]
