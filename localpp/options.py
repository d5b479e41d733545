"""The keywords of `score` and `infer`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict, get_args

from localpp.counting.frequencies import Normalization
from localpp.errors import InputError
from localpp.parallel import thread_count
from localpp.reading.mapping import SampleMap
from localpp.statistics.posterior import DEFAULT_PRIOR_RATE, LengthEstimate, check_prior_rate
from localpp.supports import SupportRange
from localpp.weighting import Weight


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords with their defaults, checked. docs/api.md describes them."""

    prior_rate: float | Literal["auto"] = DEFAULT_PRIOR_RATE
    normalization: Normalization = "gene"
    length_estimate: LengthEstimate = "map"
    samples: SampleMap | None = None
    outgroup: str | Sequence[str] = ()
    species_pattern: str | None = None
    prune: bool = False
    collapse: float | None = None
    collapse_length: float | None = None
    support_field: int | str | None = None
    weight: Weight = "none"
    support_range: SupportRange | None = None
    gene_repeats: float = 1
    per_gene: bool = False
    threads: int | None = None

    def __post_init__(self) -> None:
        if self.prior_rate != "auto":
            check_prior_rate(self.prior_rate)
        for name, allowed in (
            ("normalization", get_args(Normalization)),
            ("length_estimate", ("map", "ml")),
            ("weight", get_args(Weight)),
        ):
            if getattr(self, name) not in allowed:
                raise InputError(f"{name} must be one of {allowed}, not {getattr(self, name)!r}")
        if not 1 <= self.gene_repeats < math.inf:
            raise InputError(f"the trees for each gene must be 1 or more, not {self.gene_repeats}")
        if self.support_range is not None:
            low, high = self.support_range
            if not 0 <= low < high < math.inf:
                raise InputError(f"the support range must rise from 0 or more, not {low} to {high}")
        thread_count(self.threads)


class Keywords(TypedDict, total=False):
    """The same keywords, as type checkers see them in a call."""

    prior_rate: float | Literal["auto"]
    normalization: Normalization
    length_estimate: LengthEstimate
    samples: SampleMap | None
    outgroup: str | Sequence[str]
    species_pattern: str | None
    prune: bool
    collapse: float | None
    collapse_length: float | None
    support_field: int | str | None
    weight: Weight
    support_range: SupportRange | None
    gene_repeats: float
    per_gene: bool
    threads: int | None
