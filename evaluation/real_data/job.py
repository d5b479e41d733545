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
from evaluation.real_data.pictures import save
from evaluation.score.candidates import candidate_keys
from evaluation.settings.tasks import RealData
from evaluation.storage.logged import logged_warnings
from evaluation.storage.records import write_table, write_text
from evaluation.trees.arrays import Array
from localpp import InputError, ScoredTree, TreeSet
from localpp.trees.splits import split_percentages, taxon_keys
from localpp.trees.treeset import name_key

_COMPARED = ("pp1", "q1", "effective_genes", "length")


def bootstrap_species_trees(task: RealData, shared: dict[str, Any]) -> TreeSet:
    """Replicate i takes the i-th tree of every gene's file."""
    assert task.data.bootstrap_trees is not None
    trees = localpp.read_trees(opened(task.data.bootstrap_trees), supports=False)
    starts = np.array([first for first, _ in trees.files])
    sizes = np.diff(starts, append=len(trees))
    if len(starts) < 2:
        raise InputError(f"{trees.files[0][1]}: `bootstrap_trees` needs a file for each gene")
    wanted = task.data.bootstrap_replicates or max(sizes.min(), 2)
    if sizes.min() < wanted:
        file = trees.files[sizes.argmin()][1]
        raise InputError(f"{file}: {wanted} bootstrap trees are needed, and it has {sizes.min()}")
    genes = [trees.take(range(start, start + wanted)) for start in starts]
    in_order = np.random.default_rng(task.seed)  # a number would shuffle them, as ASTRAL does
    found = localpp.bootstrap(trees.take(starts), genes, replicates=wanted, seed=in_order, **shared)
    return found.replicates


def bootstrap_support(scored: ScoredTree, replicates: TreeSet) -> Array:
    """In percent, for each branch and its two alternatives, on the taxa of the scored tree."""
    taxa = scored.table.tree.taxa
    index = {name_key(name).casefold(): position for position, name in enumerate(taxa)}
    places = [index.get(name_key(name).casefold(), len(taxa)) for name in replicates.taxa]
    if absent := set(range(len(taxa))) - set(places):
        raise InputError(f"the bootstrap trees lack the taxon {taxa[min(absent)]}")
    keys = np.append(taxon_keys(len(taxa)), 0)  # a taxon with no key is ignored
    wanted = candidate_keys(scored.table.tree, scored.table.branches, taxa)
    rows = replicates.recoded(places).reshape(len(replicates), -1)
    return split_percentages(wanted.ravel(), rows, keys).reshape(wanted.shape)


def _table(whole: ScoredTree, collapsed: ScoredTree, replicates: TreeSet | None) -> pd.DataFrame:
    table, other = whole.to_dataframe(), collapsed.to_dataframe()
    added = {f"{name}_collapsed": other[name] for name in _COMPARED}
    added["change"] = 100 * (other.pp1 - table.pp1)
    if replicates:
        support = bootstrap_support(whole, replicates)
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
    figure = scored.plot(
        ladderize=True,
        texts={
            branch: "/".join(row)
            for branch, row in zip(table.branch, rounded, strict=True)
            if set(row) != {"100"}
        },
        rings={table.branch[row]: "rises" if up else "falls" for row, up in (moved > 0).items()},
        caption=f"Numbers are {' / '.join(names)}, in percent; none where all are 100. "
        f"Rings mark moves of {LARGE_MOVE} points or more on collapsing.",
    )
    for name in ("tree.png", "tree.pdf"):
        save(figure, folder / name)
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
        species = localpp.read_trees(opened(data.species_tree), supports=False)
    else:
        species = localpp.infer(genes, seed=task.seed, **shared).table.tree.to_set()
    replicates = bootstrap_species_trees(task, shared) if data.bootstrap_trees else None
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
            cells = beside_paper(data.paper_dataset, whole, table)
            write_table(cells, folder / "paper_comparison.tsv")
        _draw(whole, table, data.collapse, folder)
    if data.sites:
        calibrate(task, genes, species, shared, results)
