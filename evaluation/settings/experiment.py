"""An experiment: what is simulated, how gene trees are degraded, and what is scored."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import product
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from evaluation.settings.base import Count, Name, OneOrMore, Real, Section, Share
from evaluation.settings.external import External
from evaluation.settings.limits import MOST_CONDITIONS, MOST_LEAVES, GeneCount, ReplicateCount
from evaluation.settings.methods import (
    SPECIES_TREE_METHODS,
    estimator_method,
    length_method,
    species_tree_method,
)
from evaluation.settings.model import Model
from evaluation.settings.sweep import AnySection, with_value
from evaluation.settings.variants import Scoring, Treatment

TRUE = "true"
DEFAULT = "default"
ONLY_CONDITION = "all"
_VARIANTS = ("gene_trees", "scoring")


class Condition(NamedTuple):
    model: Model
    listed_as: str  # its entry in `conditions`
    swept: dict[str, float]  # the value of each swept setting


class Case(NamedTuple):
    """A species tree, and the gene trees that score it."""

    genes: int
    species_tree: str
    inferred_from: str
    gene_trees: str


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
    replicates: ReplicateCount | None = None
    """For each condition. With `folders` it may be left out, to take them all."""
    replicates_per_job: Count = 10
    genes: OneOrMore[GeneCount] = (1000,)
    """Smaller sets are the first genes of the largest."""
    model: Model = Model()
    conditions: Annotated[dict[Name, Model], Field(min_length=1, validate_default=True)] = {
        ONLY_CONDITION: Model()
    }
    """Each condition's changes to `model`."""
    sweep: dict[str, OneOrMore[Real]] = Field(default_factory=dict)
    """Values of settings, such as `height` or `gene_trees.NAME.sites`. Each mix is a condition."""
    gene_trees: dict[Name, Treatment] = Field(default_factory=dict)
    """The true gene trees are always there too, under the name `true`."""
    species_trees: OneOrMore[Name] = (TRUE,)
    """`true`, a built-in method such as `quartet` or `njst`, or the name of an external command."""
    replicates_by_method: dict[Name, ReplicateCount] = Field(default_factory=dict)
    """A costly species tree method may be run on only this many of the first replicates."""
    backbone: Share = 0.5
    """The share of the species whose true tree is given to a method that takes a backbone."""
    scoring: Annotated[dict[Name, Scoring], Field(validate_default=True)] = {}
    """Variants to run beside `default`."""
    thresholds: OneOrMore[Share] = (0.95, 0.99)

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
        lists = {key: getattr(self, key) for key in ("genes", "species_trees", "thresholds")}
        for key, values in (lists | {f"sweep.{k}": v for k, v in self.sweep.items()}).items():
            if len(set(values)) < len(values):
                raise ValueError(f"`{key}` lists a value twice")
        if math.prod(map(len, (self.conditions, *self.sweep.values()))) > MOST_CONDITIONS:
            raise ValueError(f"`conditions` and `sweep` pass the limit of {MOST_CONDITIONS:,}")
        for name, condition in self.all_conditions.items():
            self.under(name)._check_model(condition.model)
        self._check_gene_trees()
        self._check_methods()
        for name in self.all_conditions:
            if (own := self.under(name)) is not self and own._work() != self._work():
                raise ValueError(
                    f"in `{name}`, `sweep` changes which methods apply to which gene trees; give "
                    "the swept key a value in its own entry too, and sweep only values like it"
                )
        return self

    def _work(self) -> object:
        """What must be alike in all conditions, since the report sets them side by side."""
        return [(case, self.scorings_of(case)) for case in self.cases({})], self.bootstrapped

    def _check_model(self, model: Model) -> None:
        if self.replicates is None and not model.folders:
            raise ValueError("`replicates` is required, unless the model has `folders`")
        if model.taxa * model.individuals * max(self.genes) > MOST_LEAVES:
            raise ValueError(
                f"`genes` × `taxa` × `individuals` passes the limit of {MOST_LEAVES:,} leaves"
            )
        self._check_given_trees(model)
        self._check_sequences(model)
        if model.like:
            plain = Model(like=model.like, substitution=model.substitution)
            if keys := [key for key, value in model if value != getattr(plain, key)]:
                raise ValueError(
                    f"`like` takes the model from its data, so `{keys[0]}` cannot be set"
                )
        if model.has_duplication_or_loss:
            self._check_families(model)
        if model.recombines:
            self._check_recombination(model)
        if model.individuals > 1:
            self._check_individuals(model)

    def _check_given_trees(self, model: Model) -> None:
        if model.files and not model.folders:
            raise ValueError("`files` are found within `folders`, which is not given")
        if model.files and not (
            model.files.true_gene_trees or model.files.gene_trees or model.has_published_alignments
        ):
            raise ValueError("`files` needs `true_gene_trees`, `gene_trees` or `alignments`")
        has_sequences = any(treatment.has_sequences for treatment in self.gene_trees.values())
        if model.has_published_alignments and not has_sequences:
            raise ValueError("`files.alignments` needs `gene_trees` with `error_model: sequences`")
        if model.files and TRUE in model.files.gene_trees:
            raise ValueError("the true gene trees are named by `files.true_gene_trees`")
        is_simulated_on = model.species_tree == "model_tree" and not model.folders
        if is_simulated_on and model.length_units in ("substitutions", "none"):
            raise ValueError(
                "gene trees can be simulated only on a `model_tree` in generations or coalescent "
                f"units, and `length_units` is {model.length_units}"
            )

    def _check_sequences(self, model: Model) -> None:
        given = model.sequence_model
        is_protein = given.alphabet == "protein"
        for key in ("frequencies", "rates", "biased_species"):
            if is_protein and getattr(given, key):
                raise ValueError(f"`substitution.{key}` is for DNA, and the alphabet is protein")
        if is_protein and model.like:
            raise ValueError("`like` simulates amino acids as DNA, so `alphabet` cannot be protein")
        if not is_protein and given.protein_model != "LG":
            raise ValueError("`substitution.protein_model` needs `alphabet: protein`")
        for name, treatment in self.gene_trees.items():
            takes_protein = estimator_method(treatment.estimator).takes_protein
            if is_protein and treatment.has_sequences and not takes_protein:
                raise ValueError(
                    f"`gene_trees.{name}` has the estimator `{treatment.estimator}`, which takes "
                    "only DNA; for amino acids, give it `estimator: likelihood`"
                )
            if treatment.first_sites_of and given.flank_factor != 1:
                raise ValueError(
                    f"`gene_trees.{name}.first_sites_of` would cut one flank off each locus, so it "
                    "does not work with `flank_factor`"
                )

    def _check_families(self, model: Model) -> None:
        plain, keys = Model(), ("individuals", "substitution_lengths")
        unfit = [key for key in keys if getattr(model, key) != getattr(plain, key)]
        unfit += [m for m in self.species_trees if not species_tree_method(m).takes_families]
        unfit += [f"scoring.{name}" for name, s in self.scoring.items() if not s.takes_families]
        if unfit:
            raise ValueError(f"`{unfit[0]}` does not work with gene duplication and loss")

    def _check_recombination(self, model: Model) -> None:
        plain, keys = (
            Model(),
            ("gene_flow", "duplication_rate", "loss_rate", "substitution_lengths"),
        )
        unfit = [key for key in keys if getattr(model, key) != getattr(plain, key)]
        unfit += [
            f"gene_trees.{n}.first_sites_of" for n, t in self.gene_trees.items() if t.first_sites_of
        ]
        if unfit:
            raise ValueError(f"`{unfit[0]}` does not work with `recombination`")
        if model.recombination * model.population > 1:
            raise ValueError(
                "`recombination` is for a site and a generation, such as 1e-8; the limit of its "
                "product with `population` is 1"
            )

    def _check_individuals(self, model: Model) -> None:
        methods = [m for m in self.species_trees if species_tree_method(m).reads_sequences]
        methods += [
            scoring.length
            for scoring in self.scoring.values()
            if not length_method(scoring.length).takes_individuals
        ]
        if model.substitution_lengths != "clock":
            methods.append(f"substitution_lengths: {model.substitution_lengths}")
        if methods:
            raise ValueError(f"`{methods[0]}` takes one individual of each species")

    def _check_gene_trees(self) -> None:
        if TRUE in self.gene_trees:
            raise ValueError("`gene_trees` cannot redefine `true`; choose another name")
        for name, treatment in self.gene_trees.items():
            if isinstance(treatment.c, dict) and (gaps := self.conditions.keys() - treatment.c):
                raise ValueError(f"`gene_trees.{name}.c` has no value for `{min(gaps)}`")
            if treatment.error_model == "published" and not self.reads_folders:
                raise ValueError(f"`gene_trees.{name}` is `published`, which needs `folders`")

    def _check_methods(self) -> None:
        # Which published gene trees there are is known only once the folders have been listed.
        possible = list(self.treatments.values())
        if self.reads_folders:
            possible.append(Treatment(error_model="published"))
        for name, scoring in self.scoring.items():
            if not any(map(scoring.applies_to, possible)):
                raise ValueError(
                    f"`scoring.{name}` fits none of `gene_trees`: `collapse` and `weight` need "
                    "supports, and bootstrapping needs `bootstrap` without `missing`"
                )
            if length_method(scoring.length).needs_true_tree and TRUE not in self.species_trees:
                raise ValueError(f"`scoring.{name}` needs `true` among `species_trees`")
        if unused := self.replicates_by_method.keys() - (set(self.species_trees) - {TRUE}):
            raise ValueError(f"`replicates_by_method.{min(unused)}` is not in `species_trees`")
        for name in self.species_trees:
            method = species_tree_method(name)
            if method.reads_sequences and not self.sources(name, {}):
                raise ValueError(f"`{name}` needs gene trees with `error_model: sequences`")
            if method.needs_supports and not any(t.has_supports for t in possible):
                raise ValueError(f"`{name}` needs gene trees with supports")

    @cached_property
    def all_conditions(self) -> dict[str, Condition]:
        """Each entry of `conditions` with each mix of the swept values."""
        found = {}
        for listed_as, values in product(self.conditions, product(*self.sweep.values())):
            model, swept = self.conditions[listed_as], dict(zip(self.sweep, values, strict=True))
            words = [] if swept and listed_as == ONLY_CONDITION else [listed_as]
            for setting, value in swept.items():
                path = setting.removeprefix("model.").split(".")
                if setting != "backbone" and setting.partition(".")[0] not in _VARIANTS:
                    model = with_value(model, path, value, setting)
                words.append(f"{setting}-{value:.12g}")
            found["_".join(words)] = Condition(model, listed_as, swept)
        return found

    def under(self, condition: str) -> Self:
        """With the condition's values of the swept settings that lie outside the model."""
        design = self
        for setting, value in self.all_conditions[condition].swept.items():
            key, _, rest = setting.partition(".")
            if setting == "backbone":
                if not 0 <= value <= 1:
                    raise ValueError(f"`sweep.backbone` should be from 0 to 1, not {value:g}")
                design = design.model_copy(update={key: value})
            elif key in _VARIANTS:
                entries = getattr(design, key)
                # A name may hold dots itself.
                name = max((n for n in entries if rest.startswith(f"{n}.")), key=len, default="")
                if not name:
                    raise ValueError(f"`sweep.{setting}` names no setting of an entry of `{key}`")
                entry = with_value(entries[name], rest[len(name) + 1 :].split("."), value, setting)
                design = design.model_copy(update={key: entries | {name: entry}})
        return design

    @property
    def reads_folders(self) -> bool:
        return any(model.folders for model in self.conditions.values())

    @property
    def external_methods(self) -> set[str]:
        """The names of the user's own methods that it calls."""
        variants = [t.external for t in self.gene_trees.values()]
        variants += [step for t in self.gene_trees.values() for step in t.alignment_steps]
        variants += [scoring.external for scoring in self.scoring.values()]
        return {*filter(None, variants), *(set(self.species_trees) - {TRUE, *SPECIES_TREE_METHODS})}

    @property
    def rival_supports(self) -> list[str]:
        """The scorings whose supports come from another program."""
        return [name for name, s in self.scoring.items() if s.support == s.external]

    @property
    def treatments(self) -> dict[str, Treatment]:
        return {TRUE: Treatment()} | self.gene_trees

    def sources(self, method: str, external: Mapping[str, External]) -> list[str]:
        """The gene trees from which a method infers species trees: true ones only if no others."""
        if method == TRUE:
            return []
        needs = species_tree_method(method)
        reads_sequences = external.get(method, needs).reads_sequences
        return [
            name
            for name, treatment in (self.gene_trees or self.treatments).items()
            if treatment.has_sequences or not reads_sequences
            if treatment.has_supports or not needs.needs_supports
        ]

    def cases(self, external: Mapping[str, External]) -> Iterator[Case]:
        """The true species tree meets every kind of gene tree; another, its own and the true."""
        for count, method in product(self.genes, self.species_trees):
            if method == TRUE:
                yield from (Case(count, TRUE, TRUE, name) for name in self.treatments)
            for source in self.sources(method, external):
                for name in dict.fromkeys((TRUE, source)):
                    yield Case(count, method, source, name)

    def scorings_of(self, case: Case) -> list[str]:
        return [
            name
            for name, scoring in self.scoring.items()
            if scoring.applies_to(self.treatments[case.gene_trees])
            if case.species_tree == TRUE or not length_method(scoring.length).needs_true_tree
        ]

    @property
    def bootstrapped(self) -> list[tuple[str, str]]:
        """Each treatment whose bootstrap trees give species trees, with how it is resampled."""
        return sorted(
            {
                (name, scoring.resampling)
                for scoring in self.scoring.values()
                for name, treatment in self.gene_trees.items()
                if scoring.needs_bootstrap and scoring.applies_to(treatment)
            }
        )
