"""An experiment: what is simulated, how gene trees are degraded, and what is scored."""

from typing import Annotated, Literal, Self, TypeVar

from pydantic import Field, ValidationInfo, field_validator, model_validator

from evaluation.settings.base import (
    Count,
    Name,
    NonNegative,
    Positive,
    Section,
    Share,
    ShareBelowOne,
    Whole,
)
from evaluation.settings.model import Model

TRUE = "true"
DEFAULT = "default"
AnySection = TypeVar("AnySection", bound=Section)


class Missing(Section):
    fraction: ShareBelowOne
    """The share of taxa that each gene lacks."""
    pattern: Literal["random", "clade"] = "random"


class Treatment(Section):
    """One way to turn true gene trees into those that a biologist would have."""

    error_model: Literal["none", "perturb", "sequences"] = "none"
    c: Positive | dict[Name, Positive] | None = None
    """For `perturb`: a branch is lost with chance exp(-c * sites * length). May go by condition."""
    estimator: Literal["nj", "fasttree", "raxml", "iqtree"] = "nj"
    sites: Count | None = None
    """Null draws each gene's length as in A-200."""
    missing: Missing | None = None
    bootstrap: Whole = 0
    """Bootstrap replicates of each gene: they give its supports, and feed `mlbs`."""
    genes_per_job: Count | None = None
    """Splits the estimation of a batch's genes among jobs."""
    keep_alignments: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.c is None) == (self.error_model == "perturb"):
            raise ValueError("`c` is needed with `error_model: perturb`, and only there")
        for key in ("estimator", "bootstrap", "genes_per_job", "keep_alignments"):
            is_changed = getattr(self, key) != Treatment.model_fields[key].default
            if is_changed and self.error_model != "sequences":
                raise ValueError(f"`{key}` needs `error_model: sequences`")
        if self.bootstrap and self.estimator == "fasttree":
            raise ValueError("`fasttree` gives its own supports and takes no `bootstrap`")
        return self

    @property
    def label(self) -> str:
        is_estimated = self.error_model == "sequences"
        return f"sequences/{self.estimator}" if is_estimated else self.error_model

    @property
    def has_supports(self) -> bool:
        return self.error_model == "perturb" or self.bootstrap > 0 or self.estimator == "fasttree"


class Scoring(Section):
    """One way to give branches support and lengths."""

    support: Name = "posterior"
    """`posterior`, `mlbs` (multi-locus bootstrapping), or the name of an external command."""
    resampling: Literal["sites", "genes_and_sites"] = "sites"
    """For `mlbs`."""
    length: Literal["map", "ml", "mpest"] = "map"
    prior_rate: Positive | Literal["auto", "oracle"] = 0.5
    """`oracle` is the rate that fits the true tree's internal branches."""
    normalization: Literal["gene", "pooled"] = "gene"
    collapse: Annotated[NonNegative, Field(le=100)] | None = None
    """Contract gene-tree branches whose support, in percent, is below this."""
    collapse_length: NonNegative | None = None
    weight: Literal["none", "support"] = "none"

    def applies_to(self, treatment: Treatment) -> bool:
        if self.support == "mlbs" and (not treatment.bootstrap or treatment.missing):
            return False
        return treatment.has_supports or (self.collapse is None and self.weight == "none")


def _overridden(base: AnySection, changes: AnySection) -> AnySection:
    updates = {}
    for key in changes.model_fields_set:
        old, new = getattr(base, key), getattr(changes, key)
        is_nested = isinstance(new, Section) and type(old) is type(new)
        updates[key] = _overridden(old, new) if is_nested else new
    return base.model_copy(update=updates)


class Experiment(Section):
    paper_dataset: Literal["a200", "avian"] | None = None
    """The data set whose published values the results are compared with."""
    replicates: Count
    """For each condition."""
    replicates_per_job: Count = 10
    genes: Annotated[tuple[Count, ...], Field(min_length=1)] = (1000,)
    """Smaller sets are the first genes of the largest."""
    model: Model = Model()
    conditions: Annotated[dict[Name, Model], Field(min_length=1, validate_default=True)] = {
        "all": Model()
    }
    """Each condition's changes to `model`."""
    gene_trees: dict[Name, Treatment] = Field(default_factory=dict)
    """The true gene trees are always there too, under the name `true`."""
    species_trees: Annotated[tuple[Name, ...], Field(min_length=1)] = (TRUE,)
    """`true`, `quartet`, `njst`, `concatenation`, or the name of an external command."""
    scoring: Annotated[dict[Name, Scoring], Field(validate_default=True)] = {}
    """Variants to run beside `default`."""
    thresholds: Annotated[tuple[Share, ...], Field(min_length=1)] = (0.95, 0.99)

    @field_validator("conditions")
    @classmethod
    def _complete(cls, conditions: dict[str, Model], info: ValidationInfo) -> dict[str, Model]:
        base = info.data.get("model", Model())
        return {name: _overridden(base, changes) for name, changes in conditions.items()}

    @field_validator("scoring")
    @classmethod
    def _with_default(cls, variants: dict[str, Scoring]) -> dict[str, Scoring]:
        return {DEFAULT: Scoring()} | variants

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("genes", "species_trees", "thresholds"):
            if len(set(getattr(self, key))) < len(getattr(self, key)):
                raise ValueError(f"`{key}` lists a value twice")
        if TRUE in self.gene_trees:
            raise ValueError("`gene_trees` cannot redefine `true`; choose another name")
        for name, treatment in self.gene_trees.items():
            if isinstance(treatment.c, dict) and (gaps := self.conditions.keys() - treatment.c):
                raise ValueError(f"`gene_trees.{name}.c` has no value for `{min(gaps)}`")
        for name, scoring in self.scoring.items():
            if not any(map(scoring.applies_to, self.treatments.values())):
                raise ValueError(
                    f"`scoring.{name}` fits none of `gene_trees`: `collapse` and `weight` need "
                    "supports, and `mlbs` needs `bootstrap` without `missing`"
                )
            if scoring.length == "mpest" and TRUE not in self.species_trees:
                raise ValueError(f"`scoring.{name}` needs `true` among `species_trees`")
        if "concatenation" in self.species_trees and not self.sources("concatenation"):
            raise ValueError("`concatenation` needs gene trees with `error_model: sequences`")
        return self

    @property
    def treatments(self) -> dict[str, Treatment]:
        return {TRUE: Treatment()} | self.gene_trees

    def sources(self, method: str) -> list[str]:
        """The gene trees from which a method infers species trees: true ones only if no others."""
        if method == "concatenation":
            return [name for name, t in self.gene_trees.items() if t.error_model == "sequences"]
        return [] if method == TRUE else list(self.gene_trees or [TRUE])
