"""The columns of the table of branches. Each is declared here, and nowhere else."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.scoring.evidence import Evidence
from localpp.scoring.notes import note_column
from localpp.statistics.hypotheses import holm_adjusted, polytomy_p_values
from localpp.statistics.posterior import coalescent_length, length_interval


class Columns(NamedTuple):
    """Columns that are found together."""

    names: tuple[str, ...]
    # From the frequencies and the prior's rate, on first use. Without it they must be given.
    derive: Callable[[Evidence], Iterable[Array]] | None = None
    caption: str = ""  # what a figure calls the first of them
    unit: str = ""  # of the first, if it is a length that a tree can be drawn with
    in_label: bool = False  # whether they are added to ASTRAL's label of `-t 2`

    def filled(self, arrays: Iterable[Array]) -> dict[str, Array]:
        return dict(zip(self.names, arrays, strict=True))


def _shares(own: Evidence) -> Array:
    return own.frequencies.T / np.where(own.effective_genes > 0, own.effective_genes, 1)


def _length(own: Evidence) -> list[Array]:
    rate, estimate = own.prior_rate, own.length_estimate
    return [coalescent_length(own.frequencies, prior_rate=rate, estimate=estimate)]


def _interval(own: Evidence) -> tuple[Array, Array]:
    return length_interval(own.frequencies, own.prior_rate)


def _asymmetry(own: Evidence) -> list[Array]:
    adjusted, is_tested = own.asymmetry_p.copy(), own.effective_genes > 0
    adjusted[is_tested] = holm_adjusted(adjusted[is_tested])
    return [own.asymmetry_p, adjusted]


SHARES = Columns(("q1", "q2", "q3"), _shares, "shares of quartets")
FREQUENCIES = Columns(("f1", "f2", "f3"))
POSTERIORS = Columns(("pp1", "pp2", "pp3"), lambda own: own.posteriors.T, "local posteriors")
SUPPORT = POSTERIORS.names[0]
GENE_CONCORDANCE = Columns(
    ("gcf", "gdf1", "gdf2", "gdfp", "decisive_genes"), caption="gene concordance factors (%)"
)
SITE_CONCORDANCE = Columns(
    ("scf", "sdf1", "sdf2", "decisive_sites"), caption="site concordance factors (%)"
)
CALIBRATED_LENGTH = Columns(
    ("length_calibrated", "length_calibrated_low", "length_calibrated_high"),
    unit="calibrated",
    in_label=True,
)
CALIBRATED_DISCORDANCE = Columns(
    ("discordance_ils", "discordance_error", "asymmetry_p_calibrated"), in_label=True
)
SUBSTITUTIONS = Columns(("length_substitutions",), unit="substitutions", in_label=True)

# In the order of the table.
_DECLARED = (
    SHARES,
    FREQUENCIES,
    POSTERIORS,
    Columns(("effective_genes",), lambda own: [own.effective_genes]),
    Columns(("length",), _length, unit="coalescent"),
    Columns(("length_ml",), lambda own: [coalescent_length(own.frequencies, estimate="ml")]),
    Columns(("length_low", "length_high"), _interval),
    Columns(("polytomy_p",), lambda own: [polytomy_p_values(own.frequencies)]),
    Columns(("asymmetry_p", "asymmetry_p_holm"), _asymmetry),
    Columns(("note",), lambda own: [note_column(own)]),
    GENE_CONCORDANCE,
    SITE_CONCORDANCE,
    CALIBRATED_LENGTH,
    CALIBRATED_DISCORDANCE,
    SUBSTITUTIONS,
    Columns(("bootstrap",), caption="bootstrap percentages"),
    # Of a tree whose file says neither what its labels are, nor the unit of its lengths.
    Columns(("label",), caption="the tree's own labels"),
    Columns(("length_written",), unit="unknown"),
)
COLUMNS = {name: group for group in _DECLARED for name in group.names}
CAPTIONS = {group.names[0]: group.caption for group in _DECLARED if group.caption}
# A later length refines an earlier one, so the first of these that a table has is its tree's own.
LENGTH_COLUMNS = {group.unit: group.names[0] for group in reversed(_DECLARED) if group.unit}
INTERVAL_COLUMNS = {
    unit: (f"{name}_low", f"{name}_high")
    for unit, name in LENGTH_COLUMNS.items()
    if f"{name}_low" in COLUMNS
}


def gene_concordance(concordant: Array, decisive: Array, is_resolved: Array) -> dict[str, Array]:
    """Gene concordance and discordance factors in percent (Minh et al. 2020); NaN where unknown."""
    counts = np.column_stack([concordant, np.maximum(decisive - concordant.sum(axis=1), 0)])
    percents = 100 * counts / np.where(decisive > 0, decisive, np.nan)[:, None]
    return GENE_CONCORDANCE.filled([*percents.T, np.where(is_resolved, decisive, np.nan)])
