"""The tables of `localpp power`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from localpp.scoring.values import BranchValues
from localpp.statistics.power import MOST_GENES, genes_needed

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


def tree_power_table(values: BranchValues, posterior: float, probability: float) -> "pd.DataFrame":
    """The genes needed at each branch's estimated length, and at both ends of its interval."""
    from localpp.output.table import branch_table

    branches = branch_table(values)[values.has_values]
    table = branches[["branch", "topology1", "pp1", "effective_genes", "length"]].copy()
    for column, source in (("", "length"), ("_low", "length_high"), ("_high", "length_low")):
        needed = _needed(branches[source], posterior, probability, values.prior_rate)
        table[f"genes_needed{column}"] = needed
    return table
