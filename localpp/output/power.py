"""The tables of `localpp power`."""

from collections.abc import Iterable

import pandas as pd

from localpp.output.table import branch_table
from localpp.result import BranchValues
from localpp.statistics.power import MOST_GENES, genes_needed


def _needed(
    lengths: Iterable[float], posterior: float, probability: float, rate: float
) -> list[str]:
    counts = (
        genes_needed(length, posterior=posterior, probability=probability, prior_rate=rate)
        for length in lengths
    )
    return [f">{MOST_GENES}" if count is None else str(count) for count in counts]


def length_power_table(
    lengths: list[float], posterior: float, probability: float, prior_rate: float
) -> pd.DataFrame:
    needed = _needed(lengths, posterior, probability, prior_rate)
    return pd.DataFrame({"length": lengths, "genes_needed": needed})


def tree_power_table(values: BranchValues, posterior: float, probability: float) -> pd.DataFrame:
    """The genes needed at each branch's estimated length, and at both ends of its interval."""
    branches = branch_table(values)[values.has_values]
    table = branches[["branch", "topology1", "pp1", "effective_genes", "length"]].copy()
    for column, source in (("", "length"), ("_low", "length_high"), ("_high", "length_low")):
        needed = _needed(branches[source], posterior, probability, values.prior_rate)
        table[f"genes_needed{column}"] = needed
    return table
