"""A biological data set corrected for gene tree error, and what that changes."""

from pathlib import Path
from typing import Any

import pandas as pd

import localpp
from evaluation.real_data.paper import named_branches
from evaluation.real_data.pictures import save
from evaluation.settings.tasks import RealData
from evaluation.storage.layout import CALIBRATED
from evaluation.storage.records import write_table, write_text
from localpp import CalibratedTree, TreeSet
from localpp.base.errors import counted

_VERY_SHORT = 0.1  # two such branches in a row put a tree in the anomaly zone
_SHOWN = ["length", "length_calibrated", "length_calibrated_low", "length_calibrated_high"]


def _short_pairs(calibrated: CalibratedTree, column: str) -> int:
    table = calibrated.table
    is_short = {node: table[column][row] < _VERY_SHORT for node, row in table.row_of_node.items()}
    return sum(is_short[n] and is_short.get(table.tree.parent[n], False) for n in is_short)


def _findings(calibrated: CalibratedTree, table: pd.DataFrame) -> str:
    failed = list(calibrated.checks().query("not fits").measure)
    fit = f"does not fit in: {'; '.join(failed)}" if failed else "fits"
    before, after = (_short_pairs(calibrated, name) for name in ("length", "length_calibrated"))
    asymmetric = int((table.asymmetry_p_holm < 0.05).sum())
    return (
        "What does gene tree error do to the lengths?\n"
        f"The simulation {fit}. By its account, {calibrated.summary}. Pairs of adjacent "
        f"branches under {_VERY_SHORT} units, which mark the anomaly zone, go from {before} to "
        f"{after}, and asymmetric branches from {asymmetric} to "
        f"{(table.asymmetry_p_calibrated < 0.05).sum()}. Error alone could explain the lead of "
        f"{counted(len(calibrated.doubtful_branches), 'branch', 'branches')} with a posterior "
        "of 0.95 or more.\n"
    )


def calibrate(
    task: RealData, genes: TreeSet, species: TreeSet, options: dict[str, Any], results: Path
) -> None:
    data, folder = task.data, results / CALIBRATED
    keywords = data.model_dump(include={"sites", "shape", "protein", "simulations"})
    calibrated = localpp.calibrate(genes, species, seed=task.seed, **keywords, **options)
    table = calibrated.to_dataframe()
    folder.mkdir(parents=True, exist_ok=True)
    write_table(table, folder / "branches.tsv")
    write_table(calibrated.checks(), folder / "checks.tsv")
    write_text(calibrated.to_newick() + "\n", folder / "calibrated.tre")
    write_text(calibrated.to_html(), folder / "report.html")
    write_text(_findings(calibrated, table), folder / "lengths.txt")
    save(calibrated.plot_lengths(), folder / "lengths.png")
    if data.paper_dataset:
        rows = named_branches(data.paper_dataset, calibrated)
        named = table[_SHOWN].iloc[list(rows.values())].set_axis(pd.Index(rows, name="branch"))
        write_table(named.reset_index(), folder / "paper_branches.tsv")
