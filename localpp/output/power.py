"""The tables of `localpp power`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from localpp.scoring.columns import SUPPORT
from localpp.scoring.table import BranchTable
from localpp.statistics.power import MOST_GENES, genes_needed
from localpp.trees.branches import group_names, topology_texts

if TYPE_CHECKING:
    import pandas as pd


def _needed(
    lengths: Iterable[float], posterior: float, probability: float, rate: float
) -> list[str]:
    counts = (
        genes_needed(length, posterior=posterior, probability=probability, prior_rate=rate)
        for length in lengths
    )
    return [f">{MOST_GENES}" if count is None else str(count) for count in counts]


def length_power_text(
    lengths: list[float], posterior: float, probability: float, prior_rate: float, separator: str
) -> str:
    """Written without pandas, whose import would take longer than the sums."""
    needed = _needed(lengths, posterior, probability, prior_rate)
    rows = [("length", "genes_needed"), *zip(map("{:.10g}".format, lengths), needed, strict=True)]
    return "".join(separator.join(row) + "\n" for row in rows)


def tree_power_table(table: BranchTable, posterior: float, probability: float) -> "pd.DataFrame":
    """The genes needed at each branch's estimated length, and at both ends of its interval."""
    import pandas as pd

    rows = list(dict.fromkeys(table.row_of_node.values()))
    groups = (group_names(table.tree, table.branches[row]) for row in rows)
    columns = {
        "branch": [table.ids[row] for row in rows],
        "topology1": [topology_texts(own)[0] for own in groups],
        **{name: table[name][rows] for name in (SUPPORT, "effective_genes", "length")},
    }
    for end, source in (("", "length"), ("_low", "length_high"), ("_high", "length_low")):
        needed = _needed(table[source][rows], posterior, probability, table.required_rate)
        columns[f"genes_needed{end}"] = needed
    return pd.DataFrame(columns)
