"""What the derived columns and the notes follow from."""

from dataclasses import dataclass
from functools import cached_property

from localpp.base.arrays import Array
from localpp.base.options import LengthEstimate
from localpp.statistics.hypotheses import asymmetry_p_values
from localpp.statistics.posterior import local_posterior


@dataclass(frozen=True, eq=False)
class Evidence:
    """The arrays have a row for each branch. Those without values have frequencies of zero."""

    frequencies: Array
    is_resolved: Array
    prior_rate: float
    length_estimate: LengthEstimate

    @cached_property
    def effective_genes(self) -> Array:
        totals: Array = self.frequencies.sum(axis=1)
        return totals

    @cached_property
    def posteriors(self) -> Array:
        return local_posterior(self.frequencies, prior_rate=self.prior_rate)

    @cached_property
    def asymmetry_p(self) -> Array:
        return asymmetry_p_values(self.frequencies)
