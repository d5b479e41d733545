"""The top of the config."""

import shlex
from collections.abc import Collection
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from evaluation.settings.base import (
    AnyNumberOf,
    Count,
    Name,
    NonNegative,
    OneOrMore,
    Positive,
    Section,
    Text,
    Whole,
)
from evaluation.settings.experiment import TRUE, Experiment
from evaluation.settings.limits import SimulationCount
from evaluation.settings.methods import SPECIES_TREE_METHODS, SUPPORTS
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
]


def _digits_as_number(value: Any) -> Any:
    """Snakemake's `--config` gives nested values as text."""
    return int(value) if isinstance(value, str) and value.isdecimal() else value


_DIGITS = BeforeValidator(_digits_as_number)


class Download(Section):
    url: Annotated[str, Field(pattern=r"^https?://")]
    sha256: Annotated[str, Field(pattern=r"^[0-9a-fA-F]{64}$")]


class ModelTreeDownload(Download):
    fallback: Literal["stand-in"] | None = None
    """What to use, with a notice, if the file cannot be had. Null stops the run."""


class External(Section):
    """Another program, as a source of species trees or of support."""

    command: str
    """Run without a shell. It may use {genes}, {species}, {output}, {seed}, {mapping} and
    {astral_mapping}."""
    full_support: Annotated[Literal[1, 100], _DIGITS] = 1
    """The value that the program gives to a certain branch."""
    timeout: Positive | None = None
    """Seconds for one call."""
    may_fail: bool = False
    """A call that crashes, times out or gives no usable tree loses its replicate, not the run."""
    depends_on: AnyNumberOf[Text] = ()
    """Files or folders whose change reruns the method, besides those that the command names."""

    @field_validator("command")
    @classmethod
    def _reads_genes(cls, command: str) -> str:
        if not any("{genes}" in word for word in shlex.split(command)):
            raise ValueError("should contain {genes}")
        return command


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
    version: Annotated[Literal[1], _DIGITS] = 1
    """Of the config format."""
    run: Name
    """Results go to results/<run>/."""
    title: Text = ""
    seed: Whole = 1
    figures: bool = True
    """False leaves the experiments' figures out, which saves a small run much of its time."""
    model_tree: Text | ModelTreeDownload = STAND_IN
    """`stand-in`, a path, or a URL with its checksum: a tree in coalescent units."""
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
        methods = [TRUE, *SPECIES_TREE_METHODS]
        if taken := self.external.keys() & {*methods, *SUPPORTS}:
            raise ValueError(f"`external.{min(taken)}` has the name of a built-in method")
        for name, experiment in self.experiments.items():
            for method in experiment.species_trees:
                self._check_method(f"experiments.{name}.species_trees", method, methods)
            for variant, scoring in experiment.scoring.items():
                key = f"experiments.{name}.scoring.{variant}.support"
                self._check_method(key, scoring.support, SUPPORTS, needs_species=True)
        for study, name in self.studies.items():
            if name not in self.experiments:
                raise ValueError(f"`studies.{study}` names `{name}`, which is not an experiment")
        return self

    def _check_method(
        self, key: str, method: str, built_in: Collection[str], needs_species: bool = False
    ) -> None:
        if method in built_in:
            return
        if method not in self.external:
            known = ", ".join([*built_in, *self.external])
            raise ValueError(f"`{key}` names `{method}`, which is not one of {known}")
        if ("{species}" in self.external[method].command) != needs_species:
            verb = "needs" if needs_species else "cannot have"
            raise ValueError(f"for `{key}`, the command `{method}` {verb} {{species}}")
