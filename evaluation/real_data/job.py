"""The paper's analysis of a biological data set: support before and after collapsing."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import localpp
from evaluation.external.download import opened
from evaluation.measure.metrics import CONFIDENT
from evaluation.real_data.calibration import calibrate
from evaluation.real_data.paper import LARGE_MOVE, beside_paper
from evaluation.score.candidates import candidate_keys
from evaluation.settings.tasks import RealData
from evaluation.storage.logged import logged_warnings
from evaluation.storage.records import write_table, write_text
from localpp import InputError, ScoredTree
from localpp.base.arrays import Array
from localpp.output.drawing.marks import marks_of
from localpp.output.drawing.style import SCREEN_DOTS, save
from localpp.output.drawing.tree import Drawing
from localpp.output.drawing.view import View
from localpp.reading.trees.load import load_trees
from localpp.scoring.table import BranchTable
from localpp.trees.splits import split_percentages, taxon_keys
from localpp.trees.tree import Tree
from localpp.trees.treeset import name_key

_COMPARED = ("pp1", "q1", "effective_genes", "length")


def bootstrap_species_trees(task: RealData, shared: dict[str, Any]) -> list[Tree]:
    """Replicate i takes the i-th tree of every gene's file."""
    assert task.data.bootstrap_trees is not None
    trees = load_trees(opened(task.data.bootstrap_trees))
    starts = np.array([first for first, _ in trees.files])
    sizes = np.diff(starts, append=len(trees))
    if len(starts) < 2:
        raise InputError(f"{trees.files[0][1]}: `bootstrap_trees` needs a file for each gene")
    wanted = task.data.bootstrap_replicates or max(sizes.min(), 2)
    if sizes.min() < wanted:
        file = trees.files[sizes.argmin()][1]
        raise InputError(f"{file}: {wanted} bootstrap trees are needed, and it has {sizes.min()}")
    return [
        localpp.infer(trees.take(starts + i), seed=task.seed, **shared).table.tree
        for i in range(wanted)
    ]


def bootstrap_support(values: BranchTable, replicates: list[Tree]) -> Array:
    """In percent, for each branch and its two alternatives, on the taxa of the scored tree."""
    taxa = values.tree.taxa
    index = {name_key(name).casefold(): position for position, name in enumerate(taxa)}
    keys = np.append(taxon_keys(len(taxa)), 0)  # a taxon with no key is ignored
    wanted = candidate_keys(values.tree, values.branches, taxa)
    total = np.zeros(wanted.size)
    for tree in replicates:
        places = [index.get(name_key(name).casefold(), len(taxa)) for name in tree.taxa]
        if absent := set(range(len(taxa))) - set(places):
            raise InputError(f"the bootstrap trees lack the taxon {taxa[min(absent)]}")
        total += split_percentages(wanted.ravel(), tree.to_set().recoded(places)[None], keys)
    return total.reshape(wanted.shape) / len(replicates)


def _table(whole: ScoredTree, collapsed: ScoredTree, replicates: list[Tree]) -> pd.DataFrame:
    table, other = whole.to_dataframe(), collapsed.to_dataframe()
    added = {f"{name}_collapsed": other[name] for name in _COMPARED}
    added["change"] = 100 * (other.pp1 - table.pp1)
    if replicates:
        support = bootstrap_support(whole.table, replicates)
        added |= {f"bootstrap{column + 1}": support[:, column] for column in range(3)}
    for name, column in added.items():
        table.insert(table.columns.get_loc("note"), name, column)
    return table


def _draw(scored: ScoredTree, table: pd.DataFrame, threshold: float, folder: Path) -> None:
    supports = 100 * table[["pp1", "pp1_collapsed"]]
    names = ["posterior", f"posterior after collapsing below {threshold:g}"]
    if "bootstrap1" in table:
        supports.insert(0, "bootstrap", table.bootstrap1)
        names.insert(0, "bootstrap")
    rounded = [["-" if pd.isna(v) else f"{v:.0f}" for v in row] for row in supports.to_numpy()]
    moved = table.change[table.change.abs() >= LARGE_MOVE]
    shown, view = scored.table, View(ladderize=True)
    marks = marks_of(shown, view)._replace(
        labels=["" if set(row) == {"100"} else "/".join(row) for row in rounded],
        highlights={row: "rises" if change > 0 else "falls" for row, change in moved.items()},
        caption=f"Numbers are {' / '.join(names)}, in percent; none where all are 100. "
        f"Rings mark moves of {LARGE_MOVE} points or more on collapsing.",
    )
    figure = Drawing(shown, view, marks).whole()
    for name in ("tree.png", "tree.pdf"):
        save([figure], folder / name, SCREEN_DOTS)
    write_text(
        "Which branches does collapsing weak gene tree branches affect?\n"
        f"Of {len(table)} branches, {(table.pp1 < CONFIDENT).sum()} have a posterior under "
        f"{CONFIDENT}, and {(table.pp1_collapsed < CONFIDENT).sum()} after collapsing. It raises "
        f"{(moved > 0).sum()} and lowers {(moved < 0).sum()} by {LARGE_MOVE} points or more. This "
        f"is under the {folder.name} normalization; pies and lengths are from before collapsing.\n",
        folder / "tree.txt",
    )


def run(task: RealData, results: Path) -> None:
    with logged_warnings() as warnings:
        _analyse(task, results)
    write_table(pd.DataFrame({"message": warnings}), results / "warnings.tsv")


def _analyse(task: RealData, results: Path) -> None:
    data = task.data
    genes = localpp.read_trees(opened(data.gene_trees), support_field=data.support_field)
    shared: dict[str, Any] = {"samples": data.samples, "threads": 1}
    if data.species_tree:
        species = load_trees(opened(data.species_tree))
    else:
        species = localpp.infer(genes, seed=task.seed, **shared).table.tree.to_set()
    replicates = bootstrap_species_trees(task, shared) if data.bootstrap_trees else []
    shared |= {"outgroup": data.outgroup, "prune": data.prune}
    for normalization in data.normalizations:
        whole, collapsed = (
            localpp.score(genes, species, normalization=normalization, collapse=cut, **shared)
            for cut in (None, data.collapse)
        )
        folder = results / normalization
        folder.mkdir(parents=True, exist_ok=True)
        table = _table(whole, collapsed, replicates)
        write_table(table, folder / "branches.tsv")
        write_table(table[table.change.abs() >= LARGE_MOVE], folder / "moved.tsv")
        write_text(whole.to_newick(2) + "\n", folder / "scored.tre")
        write_text(collapsed.to_newick(2) + "\n", folder / "collapsed.tre")
        if data.paper_dataset:
            cells = beside_paper(data.paper_dataset, whole.table, table)
            write_table(cells, folder / "paper_comparison.tsv")
        _draw(whole, table, data.collapse, folder)
    if data.sites:
        calibrate(task, genes, species, shared, results)
