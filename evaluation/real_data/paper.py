"""A biological data set's values beside those that the paper gives in its text."""

import math

import pandas as pd

from evaluation.storage.layout import CONFIG_FOLDER
from localpp import ScoredTree
from localpp.trees.treeset import name_key

LARGE_MOVE = 10  # points of posterior
_OF_A_BRANCH = {
    "posterior": lambda row: 100 * row.pp1,
    "collapsed posterior": lambda row: 100 * row.pp1_collapsed,
    "collapsed quartet support": lambda row: 100 * row.q1_collapsed,
    "collapsed length": lambda row: row.length_collapsed,
}


def _row_of_ancestor(scored: ScoredTree, taxa: set[str]) -> int | None:
    """The branch above the smallest clade that has these taxa."""
    tree = scored.table.tree
    has_them = (n for n in range(len(tree)) if taxa <= set(map(name_key, tree.clade(n))))
    return scored.table.row_of_node.get(next(has_them, -1))


def _cells(dataset: str) -> pd.DataFrame:
    cells = pd.read_csv(CONFIG_FOLDER / "paper-biology.tsv", sep="\t", keep_default_na=False)
    return cells[cells.dataset == dataset]


def named_branches(dataset: str, scored: ScoredTree) -> dict[str, int]:
    """The row of each branch that the paper discusses, if the tree has it."""
    rows = {
        cell.branch: _row_of_ancestor(scored, set(cell.ancestor_of.split()))
        for cell in _cells(dataset).itertuples()
        if cell.ancestor_of
    }
    return {name: row for name, row in rows.items() if row is not None}


def beside_paper(dataset: str, scored: ScoredTree, branches: pd.DataFrame) -> pd.DataFrame:
    """`branches` has a row for each branch of `scored`, whose tree is rooted on its outgroup."""
    counts = {
        "rises on collapsing": (branches.change >= LARGE_MOVE).sum(),
        "falls on collapsing": (branches.change <= -LARGE_MOVE).sum(),
    }

    def measured(ancestor_of: str, measure: str) -> float:
        if measure in counts:
            return float(counts[measure])
        row = _row_of_ancestor(scored, set(ancestor_of.split()))
        return math.nan if row is None else float(_OF_A_BRANCH[measure](branches.iloc[row]))

    cells = _cells(dataset)
    ours = list(map(measured, cells.ancestor_of, cells.measure))
    return cells[["branch", "measure", "paper"]].assign(measured=ours)
