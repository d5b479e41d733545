"""The internals that `evaluation` may use besides the public API. Any release can change them."""

from localpp.errors import counted, listing
from localpp.files import replacing
from localpp.genes import Genes, collapsed
from localpp.jit import Array, inlined, kernel, routine
from localpp.reading.load import load_trees
from localpp.result import BranchValues, branch_values
from localpp.search.joining import join_neighbours
from localpp.search.quartet import QUICK, njst_tree, quartet_tree
from localpp.statistics.hypotheses import holm_adjusted
from localpp.statistics.power import resolution_probability
from localpp.trees.branches import Branch, internal_branches
from localpp.trees.edit import parents_of, remove_nodes, root_edges, unrooted_values
from localpp.trees.tree import Tree
from localpp.trees.treeset import name_key
from localpp.weighting import Weight

__all__ = [
    "QUICK",
    "Array",
    "Branch",
    "BranchValues",
    "Genes",
    "Tree",
    "Weight",
    "branch_values",
    "collapsed",
    "counted",
    "holm_adjusted",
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
    "remove_nodes",
    "replacing",
    "resolution_probability",
    "root_edges",
    "routine",
    "unrooted_values",
]
