"""From a config and a rule's wildcards to the task of one job. The rules say how jobs connect."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from evaluation.external.functions import inspected
from evaluation.settings import tasks
from evaluation.settings.config import STAND_IN, Config, Download
from evaluation.settings.experiment import Experiment
from evaluation.settings.folders import ReplicateFolder, replicate_folders
from evaluation.settings.letter_case import check_letter_case
from evaluation.settings.limits import MOST_JOBS
from evaluation.settings.model import Model
from evaluation.settings.published import published_treatments
from evaluation.settings.unused import unused_settings
from evaluation.storage import layout
from localpp import InputError

Wildcards = Mapping[str, str]


def spans(total: int, size: int) -> list[str]:
    """Groups of numbers from 1, as wildcards write them: `1-10`, `11-20`."""
    return [f"{first}-{min(first + size - 1, total)}" for first in range(1, total + 1, size)]


def _span(wildcard: str) -> tasks.Span:
    first, last = wildcard.split("-")
    return int(first), int(last)


def _check_files(config: Config) -> None:
    """Snakemake overlooks an absent input as long as an earlier run's output stands."""
    named = {}
    if isinstance(config.model_tree, str) and config.model_tree != STAND_IN:
        named["model_tree"] = config.model_tree
    for name, data in config.real_data.items():
        named |= {f"real_data.{name}.{key}": path for key, path in data.files.items()}
    for name, design in config.experiments.items():
        for condition, model in design.conditions.items():
            files = model.like.files.items() if model.like else {}
            named |= {f"experiments.{name}.conditions.{condition}.like.{k}": p for k, p in files}
    for name, external in config.external.items():
        named |= {f"external.{name}.depends_on.{i}": p for i, p in enumerate(external.depends_on)}
    for key, path in named.items():
        if not os.path.exists(path):
            raise InputError(f"{key}: {path}: no such file or folder")


def _with_functions_inspected(config: Config) -> Config:
    """Only a function's parameters show which parts it can play."""
    if not any(external.function for external in config.external.values()):
        return config
    entries = {name: inspected(name, external) for name, external in config.external.items()}
    try:
        return Config.model_validate(dict(config) | {"external": entries})
    except ValidationError as failure:
        raise InputError(failure.errors()[0]["msg"].removeprefix("Value error, ")) from None


class Plan:
    def __init__(self, config: Config) -> None:
        _check_files(config)
        check_letter_case(config)
        config = _with_functions_inspected(config)
        self.folder = layout.RESULTS / config.run
        self._has_model_tree = config.model_tree != STAND_IN
        self._published: dict[tuple[str, str], list[ReplicateFolder]] = {}
        designs = {name: self._with_published(name, e) for name, e in config.experiments.items()}
        self.config = config.model_copy(update={"experiments": designs})
        self._check_size()

    def _with_published(self, name: str, design: Experiment) -> Experiment:
        """List the experiment's folders. Estimated gene trees among them become a treatment."""
        sources: dict[str, object] = {}
        try:
            for condition, (model, *_) in design.all_conditions.items():
                if model.folders:
                    has_model_tree = self._has_model_tree or model.species_tree == "model_tree"
                    folders = replicate_folders(model, design.replicates, has_model_tree)
                    self._published[name, condition] = folders
                    for folder in folders:
                        sources |= folder.estimated_genes
            treatments = published_treatments(design, list(sources))
        except InputError as error:
            raise InputError(f"experiments.{name}: {error}") from None
        return design.model_copy(update={"gene_trees": treatments})

    def _check_size(self) -> None:
        jobs = 0
        for name, design in self.config.experiments.items():
            genes = max(design.genes)
            parts = sum(genes / (t.genes_per_job or genes) for t in design.gene_trees.values())
            inferences = len(self.inferences({"experiment": name}))
            replicates = sum(self.replicate_count(name, c) for c in design.all_conditions)
            jobs += int(replicates / design.replicates_per_job * (2 + parts + inferences))
            if jobs > MOST_JOBS:
                raise InputError(
                    f"experiments.{name}: the run would pass the limit of {MOST_JOBS:,} jobs; "
                    "raise `replicates_per_job` or `genes_per_job`, or lower `replicates`"
                )

    # What there is to do. The rules turn these lists into file names.

    def design(self, wildcards: Wildcards) -> Experiment:
        design, condition = (
            self.config.experiments[wildcards["experiment"]],
            wildcards.get("condition"),
        )
        return design.under(condition) if condition else design

    def model(self, wildcards: Wildcards) -> Model:
        return self.design(wildcards).all_conditions[wildcards["condition"]].model

    def replicate_count(self, experiment: str, condition: str) -> int:
        published = self._published.get((experiment, condition), ())
        return len(published) or self.config.experiments[experiment].replicates or 0

    def batches(self) -> list[dict[str, str]]:
        return [
            {"experiment": name, "condition": condition, "replicates": span}
            for name, design in self.config.experiments.items()
            for condition in design.all_conditions
            for span in spans(self.replicate_count(name, condition), design.replicates_per_job)
        ]

    def parts(self, batch: Wildcards, treatment: str) -> list[str]:
        design = self.design(batch)
        genes = max(design.genes)
        return spans(genes, design.gene_trees[treatment].genes_per_job or genes)

    def inferences(self, wildcards: Wildcards) -> list[dict[str, str]]:
        """Each species tree method, with each treatment that it is given."""
        design = self.design(wildcards)
        return [
            {"method": method, "treatment": name}
            for method in design.species_trees
            for name in design.sources(method, self.config.external)
        ]

    def folders(self, batch: Wildcards) -> list[ReplicateFolder]:
        """Those of a batch of published replicates; none if it is simulated."""
        first, last = _span(batch["replicates"])
        return self._published.get((batch["experiment"], batch["condition"]), [])[first - 1 : last]

    def uses_model_tree(self, batch: Wildcards) -> bool:
        if folders := self.folders(batch):
            return any(folder.species_tree is None for folder in folders)
        return self.model(batch).species_tree == "model_tree"

    @cached_property
    def notes(self) -> list[str]:
        """On the settings that have no effect."""
        return list(unused_settings(self.config, any(map(self.uses_model_tree, self.batches()))))

    # Each rule's task, by the rule's name.

    def task(self, step: str, wildcards: Wildcards) -> tasks.Task:
        found: tasks.Task = getattr(self, step)(wildcards)
        return found

    def model_tree(self, _: Wildcards) -> tasks.ModelTree:
        return tasks.ModelTree(source=self.config.model_tree)

    def fit_like(self, wildcards: Wildcards) -> tasks.FitLike:
        like = self.model(wildcards).like
        assert like is not None
        return tasks.FitLike(seed=self.config.seed, like=like)

    def _batch(self, wildcards: Wildcards) -> dict[str, Any]:
        design = self.design(wildcards)
        return {
            "seed": self.config.seed,
            "experiment": wildcards["experiment"],
            "condition": wildcards["condition"],
            "replicates": _span(wildcards["replicates"]),
            "model": self.model(wildcards),
            "genes": design.genes,
        }

    def _treated(self, wildcards: Wildcards) -> dict[str, Any]:
        design, name = self.design(wildcards), wildcards["treatment"]
        treatment = design.treatments[name]
        if isinstance(treatment.c, dict):
            listed_as = design.all_conditions[wildcards["condition"]].listed_as
            treatment = treatment.model_copy(update={"c": treatment.c[listed_as]})
        return self._batch(wildcards) | {"name": name, "treatment": treatment}

    def simulate(self, wildcards: Wildcards) -> tasks.Simulate:
        treatments = self.design(wildcards).gene_trees.values()
        recombines = self.model(wildcards).recombines
        sites = dict.fromkeys(t.sites for t in treatments if recombines and t.has_sequences)
        return tasks.Simulate(**self._batch(wildcards), recombining_sites=tuple(sites))

    def read_replicates(self, wildcards: Wildcards) -> tasks.ReadReplicates:
        batch = self._batch(wildcards)
        return tasks.ReadReplicates(
            **batch,
            folders=tuple(self.folders(wildcards)),
            is_population_given="population" in batch["model"].model_fields_set,
        )

    def estimate(self, wildcards: Wildcards) -> tasks.Estimate:
        treated = self._treated(wildcards)
        return tasks.Estimate(
            **treated,
            external=self.config.external.get(treated["treatment"].external),
            alignment_steps=[self.config.external[n] for n in treated["treatment"].alignment_steps],
            part=_span(wildcards["part"]),
            keep_bootstrap=wildcards["treatment"] in dict(self.design(wildcards).bootstrapped),
        )

    def infer(self, wildcards: Wildcards) -> tasks.Infer:
        method, design = wildcards["method"], self.design(wildcards)
        return tasks.Infer(
            **self._treated(wildcards),
            method=method,
            external=self.config.external.get(method),
            last_replicate=design.replicates_by_method.get(method),
            backbone=design.backbone if self.config.gives_backbone_to(method) else None,
        )

    def bootstrap(self, wildcards: Wildcards) -> tasks.Bootstrap:
        return tasks.Bootstrap(**self._treated(wildcards), resampling=wildcards["resampling"])

    def score(self, wildcards: Wildcards) -> tasks.Score:
        design, source = self.design(wildcards), self.config.model_tree
        scorers = {scoring.external for scoring in design.scoring.values()}
        label = Path(source.url if isinstance(source, Download) else source).name
        return tasks.Score(
            **self._batch(wildcards),
            treatments=design.treatments,
            scorings=design.scoring,
            cases=[(case, design.scorings_of(case)) for case in design.cases(self.config.external)],
            external={name: e for name, e in self.config.external.items() if name in scorers},
            model_tree=label if self.uses_model_tree(wildcards) else "",
        )

    def real_data(self, wildcards: Wildcards) -> tasks.RealData:
        return tasks.RealData(seed=self.config.seed, data=self.config.real_data[wildcards["name"]])

    def gather(self, _: Wildcards) -> tasks.Gather:
        return tasks.Gather(batches=self.batches())

    def measure(self, _: Wildcards) -> tasks.Summary:
        return tasks.Summary(config=self.config)

    claims = figures = measure

    def page(self, _: Wildcards) -> tasks.Page:
        return tasks.Page(config=self.config, notes=self.notes)

    def study(self, wildcards: Wildcards) -> tasks.Answer:
        return tasks.Answer.model_validate({"config": self.config, "study": wildcards["study"]})
