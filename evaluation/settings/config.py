"""The top of the config."""

import shlex
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from evaluation.settings.base import Count, Name, NonNegative, Section, Text, Whole
from evaluation.settings.experiment import Experiment

STAND_IN = "stand-in"
METHODS = ("true", "quartet", "njst", "concatenation")
SUPPORTS = ("posterior", "mlbs")
Study = Literal[
    "calibration", "prior", "collapse", "weighting", "missing_data", "gene_flow", "genes_needed"
]


class Download(Section):
    url: Annotated[str, Field(pattern=r"^https?://")]
    sha256: Annotated[str, Field(pattern=r"^[0-9a-fA-F]{64}$")]


class External(Section):
    """Another program, as a source of species trees or of support."""

    command: str
    """Run without a shell. It may use {genes}, {species}, {output} and {seed}."""
    full_support: Literal[1, 100] = 1
    """The value that the program gives to a certain branch."""

    @field_validator("command")
    @classmethod
    def _reads_genes(cls, command: str) -> str:
        if not any("{genes}" in word for word in shlex.split(command)):
            raise ValueError("should contain {genes}")
        return command


class DataSet(Section):
    """A user's own trees. Paths are relative to the working folder."""

    gene_trees: Text
    species_tree: Text | None = None
    """Null infers one."""
    bootstrap_trees: Text | None = None
    """A folder or an archive with one file of bootstrap trees for each gene."""
    bootstrap_replicates: Count | None = None
    """Null uses as many as every gene has."""
    samples: Text | None = None
    """A mapping file, as for `localpp score -a`."""
    outgroup: tuple[Text, ...] = ()
    prune: bool = False
    collapse: NonNegative = 33
    support_field: Count | str | None = None
    normalizations: Annotated[tuple[Literal["gene", "pooled"], ...], Field(min_length=1)] = (
        "gene",
    )

    @property
    def files(self) -> list[str]:
        named = (self.gene_trees, self.species_tree, self.bootstrap_trees, self.samples)
        return [path for path in named if path]


class Config(Section):
    version: Literal[1] = 1
    """Of the config format."""
    run: Name
    """Results go to results/<run>/."""
    title: Text = ""
    seed: Whole = 1
    model_tree: Text | Download = STAND_IN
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
        if taken := self.external.keys() & {*METHODS, *SUPPORTS}:
            raise ValueError(f"`external.{min(taken)}` has the name of a built-in method")
        for name, experiment in self.experiments.items():
            for method in experiment.species_trees:
                self._check_method(f"experiments.{name}.species_trees", method, METHODS)
            for variant, scoring in experiment.scoring.items():
                key = f"experiments.{name}.scoring.{variant}.support"
                self._check_method(key, scoring.support, SUPPORTS)
        for study, name in self.studies.items():
            if name not in self.experiments:
                raise ValueError(f"`studies.{study}` names `{name}`, which is not an experiment")
        return self

    def _check_method(self, key: str, method: str, built_in: tuple[str, ...]) -> None:
        if method in built_in:
            return
        if method not in self.external:
            known = ", ".join([*built_in, *self.external])
            raise ValueError(f"`{key}` names `{method}`, which is not one of {known}")
        needs_species = built_in == SUPPORTS
        if ("{species}" in self.external[method].command) != needs_species:
            verb = "needs" if needs_species else "cannot have"
            raise ValueError(f"for `{key}`, the command `{method}` {verb} {{species}}")
