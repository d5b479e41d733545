"""The time and memory that a job needs, from which progress and a cluster's requests follow.

The constants here and in `settings/methods.py` are core-seconds and megabytes, measured on one
core of an AMD EPYC (Zen 3). Requests add a margin, and double with each attempt.
"""

import math
from typing import NamedTuple

from evaluation.external.programs import cores_needed
from evaluation.settings import tasks
from evaluation.settings.methods import (
    estimator_method,
    length_method,
    species_tree_method,
)

_AVIAN_TAXA = 48
_LONGEST_MEAN_SITES = 1500  # of an A-200 replicate
_STEP_SECONDS = 0.05  # for each taxon, allowed to a user's program that makes an alignment
_START_SECONDS, _START_MEGABYTES = 2, 400


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def runtime(self, attempt: int) -> int:
        return math.ceil((4 + 3 * self.seconds / 60) * 2.0 ** (attempt - 1))

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(1.5 * self.megabytes * 2.0 ** (attempt - 1))


def _estimation_seconds(task: tasks.Estimate, taxa: int, sites: int) -> float:
    treatment, estimator = task.treatment, estimator_method(task.treatment.estimator)
    best = (estimator.thorough_factor or 1) if treatment.search == "thorough" else 1
    searches = best + (estimator.bootstrap_share or 0) * treatment.bootstrap
    genes = task.part[1] - task.part[0] + 1
    per_taxon = estimator.seconds_per_taxon * searches + _STEP_SECONDS * len(task.alignment_steps)
    return per_taxon * taxa * max(1, sites / 1000) * genes


def _replicate_cost(task: tasks.BatchTask) -> Cost:
    species = task.model.taxa + 1 if task.model.species_tree == "yule" else _AVIAN_TAXA
    taxa = species * task.model.individuals
    leaves, leaves_of_all_sets = taxa * max(task.genes), taxa * sum(task.genes)
    trees = 2e-4 * leaves
    if isinstance(task, tasks.Score):
        scorings = [(case, task.scorings[name]) for case, names in task.cases for name in names]
        seconds = sum(
            taxa * case.genes * (2e-3 if scoring.external else 1e-6)
            + (5e-5 * taxa * scoring.simulations if length_method(scoring.length).simulates else 0)
            for case, scoring in scorings
        )
        return Cost(seconds, trees * (len(task.treatments) + 1) + (4000 if task.external else 0))
    if not isinstance(task, tasks.TreatmentTask):
        return Cost(1e-6 * leaves, trees)
    sites = task.treatment.sites or _LONGEST_MEAN_SITES
    bootstrap_trees = 1e-5 * leaves * task.treatment.bootstrap
    if isinstance(task, tasks.Bootstrap):
        return Cost(3e-6 * leaves_of_all_sets * task.treatment.bootstrap, trees + bootstrap_trees)
    if isinstance(task, tasks.Infer):
        method = species_tree_method(task.method)
        width = sites if method.reads_sequences else 1
        seconds = method.seconds_per_leaf * leaves_of_all_sets * width
        return Cost(seconds, trees + method.megabytes_per_leaf * leaves * width)
    if isinstance(task, tasks.Estimate) and task.treatment.has_sequences:
        distances = 2e-7 * taxa**2 * sites
        return Cost(_estimation_seconds(task, taxa, sites), trees + bootstrap_trees + distances)
    return Cost(2e-6 * leaves, trees)


def _sequence_seconds(task: tasks.BatchTask) -> float:
    """Recombination and shifting rates are slow, and any job may simulate the alignments again."""
    model = task.model
    per_leaf = 4e-4 + 0.15 * model.recombination * model.population if model.recombines else 0
    per_leaf += 4e-4 if model.sequence_model.rate_shifts else 0
    return per_leaf * (model.taxa + 1) * model.individuals * max(task.genes)


def cost_of(task: tasks.Task) -> Cost:
    seconds, megabytes = 0.0, 0.0
    if isinstance(task, tasks.BatchTask):
        seconds, megabytes = _replicate_cost(task)
        seconds = (seconds + _sequence_seconds(task)) * len(task.identities)
    elif isinstance(task, tasks.RealData):
        seconds, megabytes = 1800 if task.data.bootstrap_trees else 120, 2000
    elif isinstance(task, tasks.FitLike):
        seconds, megabytes = 120, 2000
    elif isinstance(task, tasks.Gather):
        seconds, megabytes = 0.1 * len(task.batches), 400
    elif isinstance(task, tasks.Summary):
        designs = task.config.experiments.values()
        replicates = sum((e.replicates or 100) * len(e.all_conditions) for e in designs)
        seconds, megabytes = 3 + 0.1 * replicates, 100 + 4 * replicates
    return Cost(_START_SECONDS + seconds, _START_MEGABYTES + megabytes)


def cores_of(task: tasks.Task) -> int:
    return max((cores_needed(each.program) for each in task.methods if each.program), default=1)
