"""The tables of `localpp power`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from localpp.statistics.power import MOST_GENES, genes_needed
from localpp.trees.branches import group_names

if TYPE_CHECKING:
    import pandas as pd

    from localpp.output.annotated import AnnotatedTree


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


def tree_power_table(
    shown: "AnnotatedTree", posterior: float, probability: float
) -> "pd.DataFrame":
    """The genes needed at each branch's estimated length, and at both ends of its interval."""
    import pandas as pd

    from localpp.output.table import spelt_topologies

    assert shown.prior_rate is not None
    rows = [row for row in range(len(shown.ids)) if shown.number("length_high", row) > 0]
    branches = pd.DataFrame(shown.columns).iloc[rows]
    table = branches[["pp1", "effective_genes", "length"]].copy()
    groups = (group_names(shown.tree, shown.branches[row]) for row in rows)
    table.insert(0, "topology1", [spelt_topologies(own)[0] for own in groups])
    table.insert(0, "branch", [shown.ids[row] for row in rows])
    for column, source in (("", "length"), ("_low", "length_high"), ("_high", "length_low")):
        needed = _needed(branches[source], posterior, probability, shown.prior_rate)
        table[f"genes_needed{column}"] = needed
    return table
