"""Every job of a run."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from evaluation import tasks as kinds
from evaluation.settings.config import STAND_IN, Config, Download
from evaluation.settings.experiment import TRUE, Experiment


def caption_file(kind: str) -> Path:
    return Path(__file__).parent / "report/captions" / f"{kind}.rst"


def figure_names(config: Config) -> dict[str, tuple[str, str]]:
    """Each figure's name, with its kind and its experiment."""
    names = {"figure2": ("figure2", "")}
    for name, experiment in config.experiments.items():
        if name in config.studies.values():
            continue  # it has that study's figure
        has_mlbs = bool(kinds.bootstrap_needs(experiment))
        lengths = "figure6" if experiment.paper_dataset == "avian" else "figure4"
        drawn = ["figure3", "reliability", *[lengths] * (TRUE in experiment.species_trees)]
        for kind in [*drawn, *["figure5", "figure8"] * has_mlbs]:
            names[f"{kind}_{name}"] = (kind, name)
    return names


class Plan:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.folder = Path("results", config.run)

    @property
    def model_tree_label(self) -> str:
        source = self.config.model_tree
        return Path(source.url if isinstance(source, Download) else source).name

    def _batch(self, batch: dict[str, Any], design: Experiment) -> Iterator[kinds.Task]:
        simulate = kinds.Simulate(**batch)
        yield simulate
        needs = kinds.bootstrap_needs(design)
        treated: dict[str, Any] = {
            n: batch | {"name": n, "treatment": t} for n, t in design.treatments.items()
        }
        for name, treatment in design.gene_trees.items():
            for part in simulate.parts(treatment):
                yield kinds.Estimate(**treated[name], part=part, keep_bootstrap=name in dict(needs))
        for method in design.species_trees:
            external = self.config.external.get(method)
            for name in design.sources(method):
                yield kinds.Infer(**treated[name], method=method, external=external)
        for name, resampling in needs:
            yield kinds.Bootstrap(**treated[name], resampling=resampling)
        supports = {scoring.support for scoring in design.scoring.values()}
        # What scoring does not read is blanked, so that adding replicates reruns no old batch.
        unread = {"replicates": 1, "conditions": {batch["condition"]: batch["model"]}}
        yield kinds.Score(
            **batch,
            design=design.model_copy(update=unread),
            external={n: e for n, e in self.config.external.items() if n in supports},
            model_tree=self.model_tree_label if simulate.inputs else "",
        )

    def _tasks(self) -> Iterator[kinds.Task]:
        config, folder = self.config, self.folder
        models = [m for e in config.experiments.values() for m in e.conditions.values()]
        if any(model.species_tree == "model_tree" for model in models):
            source = config.model_tree
            located = Path(source) if isinstance(source, str) else source
            yield kinds.ModelTree(folder=folder, source=None if source == STAND_IN else located)
        for name, design in config.experiments.items():
            shared = {"folder": folder, "seed": config.seed, "experiment": name}
            for condition, model in design.conditions.items():
                for span in kinds.spans(design.replicates, design.replicates_per_job):
                    own = {"condition": condition, "model": model, "replicates": span}
                    yield from self._batch(shared | own | {"genes": design.genes}, design)
        if config.experiments:
            yield kinds.Gather(folder=folder, config=config)
            yield kinds.Measure(folder=folder, config=config)
            yield kinds.Figures(folder=folder, config=config, names=tuple(figure_names(config)))
        for study in config.studies:
            yield kinds.Answer(folder=folder, config=config, study=study)
        for name, data in config.real_data.items():
            yield kinds.RealData(folder=folder, name=name, seed=config.seed, data=data)
        yield kinds.Report(folder=folder, config=config)

    @cached_property
    def tasks(self) -> list[kinds.Task]:
        return list(self._tasks())
