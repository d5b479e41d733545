"""The top of the config."""

from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from evaluation.settings.base import (
    DIGITS,
    AnyNumberOf,
    Count,
    Name,
    NonNegative,
    OneOrMore,
    Section,
    Text,
    Whole,
)
from evaluation.settings.experiment import TRUE, Experiment
from evaluation.settings.external import (
    ALIGNMENT_STEP,
    ESTIMATOR,
    SCORER,
    SPECIES_TREE,
    External,
    Part,
)
from evaluation.settings.limits import SimulationCount
from evaluation.settings.methods import (
    ESTIMATORS,
    LENGTH_METHODS,
    SPECIES_TREE_METHODS,
    SUPPORTS,
    species_tree_method,
)
from evaluation.settings.model import Shape, Sites
from localpp.base.options import SIMULATIONS

STAND_IN = "stand-in"
Study = Literal[
    "calibration",
    "prior",
    "collapse",
    "weighting",
    "missing_data",
    "gene_flow",
    "genes_needed",
    "calibrated_lengths",
    "paralogy",
    "paralogy_calibration",
]


class Download(Section):
    url: Annotated[str, Field(pattern=r"^https?://")]
    sha256: Annotated[str, Field(pattern=r"^[0-9a-fA-F]{64}$")]


class ModelTreeDownload(Download):
    fallback: Literal["stand-in"] | None = None
    """What to use, with a notice, if the file cannot be had. Null stops the run."""


class DataSet(Section):
    """A user's own trees: paths from the working folder, or URLs with their checksums."""

    gene_trees: Text | Download
    species_tree: Text | Download | None = None
    """Null infers one."""
    bootstrap_trees: Text | Download | None = None
    """A folder or an archive with one file of bootstrap trees for each gene."""
    bootstrap_replicates: Count | None = None
    """Null uses as many as every gene has."""
    samples: Text | None = None
    """A mapping file, as for `localpp score -a`."""
    outgroup: AnyNumberOf[Text] = ()
    prune: bool = False
    collapse: NonNegative = 33
    support_field: Count | str | None = None
    normalizations: OneOrMore[Literal["gene", "pooled"]] = ("gene",)
    sites: Sites | None = None
    """As for `localpp calibrate`, like the next three. Null leaves calibration out."""
    shape: Shape | None = None
    protein: bool = False
    simulations: SimulationCount = SIMULATIONS
    paper_dataset: Literal["1kp", "prum2015"] | None = None
    """The data set whose published values the results are compared with."""

    @property
    def files(self) -> dict[str, str]:
        """The keys that name a file on this machine, with its path."""
        keys = ("gene_trees", "species_tree", "bootstrap_trees", "samples", "sites", "shape")
        return {key: value for key in keys if isinstance(value := getattr(self, key), str)}


class Config(Section):
    version: Annotated[Literal[1], DIGITS] = 1
    """Of the config format."""
    run: Name
    """Results go to results/<run>/."""
    title: Text = ""
    seed: Whole = 1
    figures: bool = True
    """False leaves the experiments' figures out, which saves a small run much of its time."""
    model_tree: Text | ModelTreeDownload = STAND_IN
    """`stand-in`, a path, or a URL with its checksum. A model's `length_units` says its units."""
    external: dict[Name, External] = Field(default_factory=dict)
    experiments: dict[Name, Experiment] = Field(default_factory=dict)
    real_data: dict[Name, DataSet] = Field(default_factory=dict)
    studies: dict[Study, Name] = Field(default_factory=dict)
    """The experiment that each study is drawn from."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.experiments and not self.real_data:
            raise ValueError("there is nothing to run: give `experiments` or `real_data`")
        if self.run == "reference":
            raise ValueError("`run` cannot be `reference`, which holds the published results")
        estimators = {
            name for name, own in self.external.items() if "alignment" in own.placeholders
        }
        taken = self.external.keys() & {TRUE, *SPECIES_TREE_METHODS, *SUPPORTS}
        if taken := taken | (estimators & ESTIMATORS.keys()):
            raise ValueError(f"`external.{min(taken)}` has the name of a built-in method")
        for name, experiment in self.experiments.items():
            self._check_methods(f"experiments.{name}", experiment)
        for study, name in self.studies.items():
            if name not in self.experiments:
                raise ValueError(f"`studies.{study}` names `{name}`, which is not an experiment")
        return self

    def gives_backbone_to(self, method: str) -> bool:
        if method in self.external:
            return "backbone" in self.external[method].placeholders
        return species_tree_method(method).takes_backbone

    def _check_methods(self, key: str, design: Experiment) -> None:
        for name, treatment in design.gene_trees.items():
            place = f"{key}.gene_trees.{name}.estimator"
            self._check(place, treatment.estimator, ESTIMATORS, ESTIMATOR)
            for step in treatment.alignment_steps:
                self._check(f"{key}.gene_trees.{name}.alignment_steps", step, [], ALIGNMENT_STEP)
        for method in design.species_trees:
            self._check(f"{key}.species_trees", method, [TRUE, *SPECIES_TREE_METHODS], SPECIES_TREE)
            if method in self.external and not design.sources(method, self.external):
                raise ValueError(f"`{method}` needs gene trees with `error_model: sequences`")
        for name, scoring in design.scoring.items():
            self._check(f"{key}.scoring.{name}.support", scoring.support, SUPPORTS, SCORER)
            self._check(f"{key}.scoring.{name}.length", scoring.length, LENGTH_METHODS, SCORER)

    def _check(self, key: str, name: str, built_in: Collection[str], part: Part) -> None:
        if name in built_in:
            return
        if name not in self.external:
            known = ", ".join([*built_in, *self.external]) or "`external`"
            raise ValueError(f"`{key}` names `{name}`, which is not one of {known}")
        if misfit := self.external[name].misfit(part):
            kind = "function" if self.external[name].function else "command"
            raise ValueError(f"for `{key}`, the {kind} `{name}` {misfit}")
