"""What each kind of job is told.

A task holds only the settings that its result depends on, and no path within the run. So it
changes exactly when the job must run again.
"""

from evaluation.settings.base import Section
from evaluation.settings.config import STAND_IN, Config, DataSet, ModelTreeDownload, Study
from evaluation.settings.experiment import Case
from evaluation.settings.external import External
from evaluation.settings.folders import ReplicateFolder
from evaluation.settings.methods import (
    Method,
    estimator_method,
    length_method,
    species_tree_method,
    support_method,
)
from evaluation.settings.model import Like, Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Scoring, Treatment

Span = tuple[int, int]  # the first and the last, counting from 1


class Task(Section):
    @property
    def methods(self) -> list[Method]:
        """The entries of `methods.py` that the job calls."""
        return []

    @property
    def commands(self) -> list[External]:
        """The user's own commands that it runs."""
        return []

    @property
    def files(self) -> list[str]:
        """The user's own files that it reads."""
        return []


class ModelTree(Task):
    source: str | ModelTreeDownload

    @property
    def files(self) -> list[str]:
        return [self.source] if isinstance(self.source, str) and self.source != STAND_IN else []


class FitLike(Task):
    seed: int
    like: Like

    @property
    def files(self) -> list[str]:
        return list(self.like.files.values())


class BatchTask(Task):
    """Work on some replicates of one condition."""

    seed: int
    experiment: str
    condition: str
    replicates: Span
    model: Model
    genes: tuple[int, ...]

    @property
    def identities(self) -> list[Identity]:
        numbers = range(self.replicates[0], self.replicates[1] + 1)
        return [Identity(self.seed, self.experiment, self.condition, n) for n in numbers]


class Simulate(BatchTask):
    recombining_sites: tuple[int | None, ...] = ()  # each treatment's `sites`, if loci recombine


class ReadReplicates(BatchTask):
    folders: tuple[ReplicateFolder, ...]  # one for each replicate
    is_population_given: bool

    @property
    def files(self) -> list[str]:
        return [str(file) for folder in self.folders for file in folder.files]


class TreatmentTask(BatchTask):
    name: str
    treatment: Treatment


class Estimate(TreatmentTask):
    part: Span  # of the genes
    keep_bootstrap: bool
    external: External | None
    alignment_steps: list[External]

    @property
    def commands(self) -> list[External]:
        return [*self.alignment_steps, *([self.external] if self.external else [])]

    @property
    def methods(self) -> list[Method]:
        return [estimator_method(self.treatment.estimator)] if self.treatment.has_sequences else []


class Infer(TreatmentTask):
    method: str
    external: External | None
    last_replicate: int | None  # that the method is run on
    backbone: float | None  # None unless the method takes one

    @property
    def identities(self) -> list[Identity]:
        last = self.last_replicate or self.replicates[1]
        return [identity for identity in super().identities if identity.replicate <= last]

    @property
    def methods(self) -> list[Method]:
        return [species_tree_method(self.method)]

    @property
    def commands(self) -> list[External]:
        return [self.external] if self.external else []


class Bootstrap(TreatmentTask):
    resampling: str


class Score(BatchTask):
    treatments: dict[str, Treatment]
    scorings: dict[str, Scoring]
    cases: list[tuple[Case, list[str]]]  # each with the scorings that apply to it
    external: dict[str, External]
    model_tree: str  # its label

    @property
    def methods(self) -> list[Method]:
        return [
            method
            for scoring in self.scorings.values()
            for method in (support_method(scoring.support), length_method(scoring.length))
        ]

    @property
    def commands(self) -> list[External]:
        return list(self.external.values())


class RealData(Task):
    seed: int
    data: DataSet

    @property
    def files(self) -> list[str]:
        return list(self.data.files.values())


class Gather(Task):
    batches: list[dict[str, str]]  # the wildcards of each


class Summary(Task):
    """Work on the whole run."""

    config: Config


class Page(Summary):
    notes: list[str]  # on the config


class Answer(Summary):
    study: Study
