"""What an experiment varies on the same true trees: gene tree error, and ways of scoring."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from evaluation.settings.base import (
    AnyNumberOf,
    Count,
    Name,
    NonNegative,
    Positive,
    Section,
    Share,
    ShareBelowOne,
)
from evaluation.settings.limits import BootstrapCount, SimulationCount, SiteCount, Spread
from evaluation.settings.methods import (
    ESTIMATORS,
    LENGTH_METHODS,
    SUPPORTS,
    estimator_method,
    length_method,
    support_method,
)
from localpp.base.options import DEFAULTS, SIMULATIONS, Normalization, Weight

_FOR_SEQUENCES = (
    "estimator",
    "search",
    "first_sites_of",
    "alignment_steps",
    "fragments",
    "contamination",
    "bootstrap",
    "genes_per_job",
    "keep_alignments",
)


class Missing(Section):
    fraction: ShareBelowOne
    """The share of taxa that each gene lacks."""
    pattern: Literal["random", "clade"] = "random"
    gene_spread: Spread = 0
    """How much genes differ in what they lack: the sigma of their effects, on the probit scale."""
    species_spread: Spread = 0
    """The same for species. With either, `fraction` is a mean."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.is_uneven and self.pattern != "random":
            raise ValueError("`gene_spread` and `species_spread` need `pattern: random`")
        return self

    @property
    def is_uneven(self) -> bool:
        return bool(self.gene_spread or self.species_spread)


class Treatment(Section):
    """One way to turn true gene trees into those that a biologist would have."""

    error_model: Literal["none", "perturb", "sequences", "published"] = "none"
    """`published` takes the estimated gene trees that lie in the model's `folders`."""
    c: Positive | dict[Name, Positive] | None = None
    """For `perturb`: a branch is lost with chance exp(-c * sites * length). May go by condition."""
    source: Name | None = None
    """For `published`: which of the model's `files.gene_trees`. Null is its namesake or the one."""
    estimator: Name = "nj"
    """`likelihood`, `nj`, `fasttree`, `raxml`, `iqtree`, or the name of an external method."""
    search: Literal["fast", "thorough"] = "fast"
    """For `likelihood`: `fast` is as accurate as FastTree, and `thorough` as RAxML."""
    sites: SiteCount | None = None
    """Null draws each gene's length as in A-200, or copies it from the model's `like`."""
    first_sites_of: SiteCount | None = None
    """Simulates this many sites and keeps the first `sites`, so that treatments share them."""
    missing: Missing | None = None
    alignment_steps: AnyNumberOf[Name] = ()
    """Entries of `external` that make or alter each alignment in turn, such as an aligner."""
    fragments: ShareBelowOne = 0
    """The mean share of a sequence that is lost from its ends."""
    contamination: Share = 0
    """The share of the sequences that are copies of another species' in their locus."""
    bootstrap: BootstrapCount = 0
    """Bootstrap replicates of each gene: they give its supports, and feed `mlbs`."""
    collapse: Annotated[NonNegative, Field(le=100)] | None = None
    """Contract branches whose support, in percent, is below this, before inference and scoring."""
    genes_per_job: Count | None = None
    """Splits the estimation of a batch's genes among jobs."""
    keep_alignments: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.c is None) == (self.error_model == "perturb"):
            raise ValueError("`c` is needed with `error_model: perturb`, and only there")
        for key in _FOR_SEQUENCES:
            if getattr(self, key) != Treatment.model_fields[key].default and not self.has_sequences:
                raise ValueError(f"`{key}` needs `error_model: sequences`")
        if self.source and self.error_model != "published":
            raise ValueError("`source` needs `error_model: published`")
        estimator = estimator_method(self.estimator)
        if self.bootstrap and estimator.bootstrap_share is None:
            raise ValueError(f"`{self.estimator}` gives its own supports and takes no `bootstrap`")
        if self.search == "thorough" and estimator.thorough_factor is None:
            raise ValueError(f"`{self.estimator}` has no `search: thorough`")
        if self.collapse is not None and not self.has_supports:
            raise ValueError(
                "`collapse` needs supports, from `estimator: likelihood` or `bootstrap`"
            )
        if self.first_sites_of and not (self.sites and self.sites <= self.first_sites_of):
            raise ValueError("`first_sites_of` needs a `sites` that is no larger")
        return self

    @property
    def has_sequences(self) -> bool:
        return self.error_model == "sequences"

    @property
    def is_as_in_paper(self) -> bool:
        """Whether its genes differ from the true ones by the error of estimation alone."""
        faults = self.missing, self.alignment_steps, self.fragments, self.contamination
        return not any(faults) and not self.collapse

    @property
    def external(self) -> str | None:
        """The user's own method that it calls."""
        return None if self.estimator in ESTIMATORS else self.estimator

    @property
    def label(self) -> str:
        return f"sequences/{self.estimator}" if self.has_sequences else self.error_model

    @property
    def has_supports(self) -> bool:
        """Published trees may have them; those that turn out not to are left out with a note."""
        if self.has_sequences:
            return self.bootstrap > 0 or estimator_method(self.estimator).has_own_supports
        return self.error_model != "none"


class Scoring(Section):
    """One way to give branches support and lengths."""

    support: Name = "posterior"
    """`posterior`, `mlbs` (multi-locus bootstrapping), or the name of an external command."""
    resampling: Literal["sites", "genes_and_sites"] = "sites"
    """For `mlbs`."""
    length: Name = "map"
    """`map`, `ml`, `calibrated`, `substitutions`, `mpest`, or the name of an external method.
    An external source of support gives the lengths too, unless this says otherwise."""
    simulations: SimulationCount = SIMULATIONS
    """For `length: calibrated`: the genes that it simulates."""
    prior_rate: Positive | Literal["auto", "oracle"] = DEFAULTS["prior_rate"]
    """`oracle` is the rate that fits the true tree's internal branches."""
    normalization: Normalization = DEFAULTS["normalization"]
    collapse: Annotated[NonNegative, Field(le=100)] | None = None
    """Contract gene-tree branches whose support, in percent, is below this."""
    collapse_length: NonNegative | None = None
    weight: Weight = DEFAULTS["weight"]
    copies: Literal["all", "single"] = "all"
    """`single` keeps only the families in which no species has two copies."""

    @model_validator(mode="before")
    @classmethod
    def _with_its_own_lengths(cls, data: Any) -> Any:
        support = data.get("support") if isinstance(data, dict) else None
        is_external = support and str(support) not in {*SUPPORTS, *LENGTH_METHODS}
        return data | {"length": support} if is_external and not data.get("length") else data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.length not in LENGTH_METHODS and self.length != self.external:
            raise ValueError("`support` and `length` cannot be two other programs; list them apart")
        return self

    @property
    def external(self) -> str | None:
        """The user's own method that it calls."""
        if self.support not in SUPPORTS:
            return self.support
        return None if self.length in LENGTH_METHODS else self.length

    @property
    def takes_families(self) -> bool:
        is_plain = self.weight == "none" and not self.needs_bootstrap
        return is_plain and length_method(self.length).takes_families

    @property
    def needs_bootstrap(self) -> bool:
        return support_method(self.support).needs_bootstrap

    @property
    def needs_supports(self) -> bool:
        return self.collapse is not None or self.weight in ("support", "hybrid")

    @property
    def needs_lengths(self) -> bool:
        to_score = self.collapse_length is not None or self.weight in ("length", "hybrid")
        method = length_method(self.length)
        return to_score or method.simulates or method.in_substitutions

    def applies_to(self, treatment: Treatment) -> bool:
        if self.needs_bootstrap and (not treatment.bootstrap or treatment.missing):
            return False
        has_unknown_error = treatment.error_model in ("perturb", "published") or treatment.collapse
        if length_method(self.length).simulates and has_unknown_error:
            return False
        return treatment.has_supports or not self.needs_supports
