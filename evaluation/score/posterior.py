"""localpp's own supports and lengths."""

from typing import Literal

import numpy as np

from evaluation.score.case import Lengths, ScoredCase
from localpp import coalescent_length
from localpp.base.arrays import Array


def supports(case: ScoredCase) -> Array:
    return case.values.posteriors


def lengths(case: ScoredCase, estimate: Literal["map", "ml"]) -> Lengths:
    values = case.values
    found = coalescent_length(values.frequencies, prior_rate=values.prior_rate, estimate=estimate)
    return Lengths(
        np.where(values.has_values, found, np.nan),
        case.numbers["length_low"],
        case.numbers["length_high"],
    )
