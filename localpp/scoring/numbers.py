"""Every number about each branch, by the name of its column."""

import numpy as np

from localpp.base.arrays import Array
from localpp.scoring.values import BranchValues
from localpp.statistics.hypotheses import asymmetry_p_values, holm_adjusted, polytomy_p_values
from localpp.statistics.posterior import coalescent_length, length_interval


def branch_numbers(values: BranchValues) -> dict[str, Array]:
    """Supports, lengths and tests; NaN where there is none."""
    frequencies, scored = values.frequencies, values.has_values
    triples = {"q": values.quartet_support, "f": frequencies, "pp": values.posteriors}
    numbers = {f"{name}{i + 1}": array[:, i] for name, array in triples.items() for i in range(3)}
    low, high = length_interval(frequencies, values.prior_rate)
    asymmetry = asymmetry_p_values(frequencies)
    adjusted = asymmetry.copy()
    adjusted[scored] = holm_adjusted(asymmetry[scored])
    numbers |= {
        "effective_genes": values.effective_genes,
        "length": values.lengths,
        "length_ml": coalescent_length(frequencies, estimate="ml"),
        "length_low": low,
        "length_high": high,
        "polytomy_p": polytomy_p_values(frequencies),
        "asymmetry_p": asymmetry,
        "asymmetry_p_holm": adjusted,
    }
    return {name: np.where(scored, column, np.nan) for name, column in numbers.items()}


def concordance_numbers(values: BranchValues) -> dict[str, Array]:
    """Gene concordance and discordance factors in percent (Minh et al. 2020); NaN where unknown."""
    if values.counts.concordance is None:
        return {}
    concordant, decisive = values.counts.concordance
    counts = np.column_stack([concordant, np.maximum(decisive - concordant.sum(axis=1), 0)])
    percents = 100 * counts / np.where(decisive > 0, decisive, np.nan)[:, None]
    has_groups = np.array([bool(branch.groups) for branch in values.branches], bool)
    factors = dict(zip(("gcf", "gdf1", "gdf2", "gdfp"), percents.T, strict=True))
    return factors | {"decisive_genes": np.where(has_groups, decisive, np.nan)}
