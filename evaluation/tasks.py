"""What each job is told. A task holds only what its result depends on, so that Snakemake, which
sees it as a parameter, reruns the job exactly when that changes."""

from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar

from evaluation import layout
from evaluation.settings.base import Section
from evaluation.settings.config import Config, DataSet, Download, External, Study
from evaluation.settings.experiment import TRUE, Experiment, Treatment
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity


class Task(Section):
    module: ClassVar[str]  # whose `run(task)` does the work
    folder: Path

    @property
    def inputs(self) -> list[Path]:
        raise NotImplementedError

    @property
    def output(self) -> Path:
        """The first output, which names the job."""
        raise NotImplementedError

    @property
    def cost_file(self) -> Path:
        return self.folder / "work/costs" / f"{self.output.relative_to(self.folder)}.json"

    def table(self, name: str) -> Path:
        return self.folder / layout.TABLE.format(name=name)

    def figure(self, name: str, extension: str = "png") -> Path:
        return self.folder / layout.FIGURE.format(name=name, format=extension)


class ModelTree(Task):
    module = "evaluation.simulate.model_tree"
    source: Path | Download | None  # None for the stand-in

    @property
    def inputs(self) -> list[Path]:
        return [self.source] if isinstance(self.source, Path) else []

    @property
    def output(self) -> Path:
        return self.folder / layout.MODEL_TREE


class BatchTask(Task):
    """Work on some replicates of one condition."""

    seed: int
    experiment: str
    condition: str
    replicates: tuple[int, int]  # the first and the last
    model: Model
    genes: tuple[int, ...]

    @property
    def identities(self) -> list[Identity]:
        numbers = range(self.replicates[0], self.replicates[1] + 1)
        return [Identity(self.seed, self.experiment, self.condition, n) for n in numbers]

    def path(self, pattern: str, **names: object) -> Path:
        batch = {"experiment": self.experiment, "condition": self.condition}
        span = "-".join(map(str, self.replicates))
        return self.folder / pattern.format(replicates=span, **batch, **names)

    def parts(self, treatment: Treatment) -> list[tuple[int, int]]:
        return spans(max(self.genes), treatment.genes_per_job or max(self.genes))

    def gene_files(self, name: str, treatment: Treatment) -> list[Path]:
        if name == TRUE:
            return [self.path(layout.TRUTH)]
        parts = (f"{first}-{last}" for first, last in self.parts(treatment))
        return [self.path(layout.GENE_TREES, treatment=name, part=part) for part in parts]


def spans(total: int, size: int) -> list[tuple[int, int]]:
    """The first and last number of each group, counting from 1."""
    return [(first, min(first + size - 1, total)) for first in range(1, total + 1, size)]


class Simulate(BatchTask):
    module = "evaluation.simulate.job"

    @property
    def inputs(self) -> list[Path]:
        return [self.folder / layout.MODEL_TREE] * (self.model.species_tree == "model_tree")

    @property
    def output(self) -> Path:
        return self.path(layout.TRUTH)


class TreatmentTask(BatchTask):
    name: str
    treatment: Treatment

    @property
    def inputs(self) -> list[Path]:
        return self.gene_files(self.name, self.treatment)


class Estimate(TreatmentTask):
    module = "evaluation.estimate.job"
    part: tuple[int, int]
    keep_bootstrap: bool

    @property
    def inputs(self) -> list[Path]:
        return [self.path(layout.TRUTH)]

    @property
    def output(self) -> Path:
        part = "-".join(map(str, self.part))
        return self.path(layout.GENE_TREES, treatment=self.name, part=part)


class Infer(TreatmentTask):
    module = "evaluation.infer.job"
    method: str
    external: External | None

    @property
    def inputs(self) -> list[Path]:
        return [self.path(layout.TRUTH)] if self.method == "concatenation" else super().inputs

    @property
    def output(self) -> Path:
        return self.path(layout.SPECIES_TREES, treatment=self.name, method=self.method)


class Bootstrap(TreatmentTask):
    module = "evaluation.infer.bootstrap"
    resampling: str

    @property
    def output(self) -> Path:
        return self.path(layout.BOOTSTRAP_TREES, treatment=self.name, resampling=self.resampling)


def bootstrap_needs(experiment: Experiment) -> list[tuple[str, str]]:
    """Each treatment that is bootstrapped, with the way that it is resampled."""
    return sorted(
        {
            (name, scoring.resampling)
            for scoring in experiment.scoring.values()
            for name, treatment in experiment.gene_trees.items()
            if scoring.support == "mlbs" and scoring.applies_to(treatment)
        }
    )


class Score(BatchTask):
    module = "evaluation.score.job"
    design: Experiment
    external: dict[str, External]
    model_tree: str  # its label

    def _inputs(self) -> Iterator[Path]:
        for name, treatment in self.design.treatments.items():
            yield from self.gene_files(name, treatment)
        for method in self.design.species_trees:
            for name in self.design.sources(method):
                yield self.path(layout.SPECIES_TREES, treatment=name, method=method)
        for name, resampling in bootstrap_needs(self.design):
            yield self.path(layout.BOOTSTRAP_TREES, treatment=name, resampling=resampling)

    @property
    def inputs(self) -> list[Path]:
        return list(self._inputs())

    @property
    def output(self) -> Path:
        return self.path(layout.BATCH_BRANCHES)


class RealData(Task):
    module = "evaluation.real_data"
    name: str
    seed: int
    data: DataSet

    @property
    def inputs(self) -> list[Path]:
        return list(map(Path, self.data.files))

    @property
    def output(self) -> Path:
        return self.folder / layout.REAL_DATA.format(name=self.name)


class RunTask(Task):
    """Work on the whole run."""

    config: Config

    @property
    def inputs(self) -> list[Path]:
        return [self.folder / layout.BRANCHES, self.folder / layout.DISTANCES]


class Gather(RunTask):
    module = "evaluation.score.gather"

    @property
    def inputs(self) -> list[Path]:
        from evaluation.plan import Plan

        return [task.output for task in Plan(self.config).tasks if isinstance(task, Score)]

    @property
    def output(self) -> Path:
        return self.folder / layout.BRANCHES


class Measure(RunTask):
    module = "evaluation.measure.job"
    tables: ClassVar = (
        "measures",
        "differences",
        "roc",
        "reliability",
        "paper_comparison",
        "paper_comparison_all_branches",
    )

    @property
    def output(self) -> Path:
        return self.table(self.tables[0])


class Figures(RunTask):
    module = "evaluation.report.figures"
    names: tuple[str, ...]

    @property
    def inputs(self) -> list[Path]:
        return [*super().inputs, self.table("roc"), self.table("reliability")]

    @property
    def output(self) -> Path:
        return self.figure(self.names[0])


class Answer(RunTask):
    module = "evaluation.report.studies"
    study: Study

    @property
    def inputs(self) -> list[Path]:
        return [*super().inputs, *map(self.table, ("measures", "differences", "reliability"))]

    @property
    def output(self) -> Path:
        return self.table(self.study)


class Report(RunTask):
    module = "evaluation.report.page"

    @property
    def inputs(self) -> list[Path]:
        from evaluation.plan import Plan

        shown = Measure | Figures | Answer | RealData
        return [task.output for task in Plan(self.config).tasks if isinstance(task, shown)]

    @property
    def output(self) -> Path:
        return self.folder / layout.REPORT
