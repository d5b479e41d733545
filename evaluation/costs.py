"""The time and memory that a job needs, from which the cluster's requests are made.

The constants are core-seconds and megabytes, measured on one core of an AMD EPYC (Zen 3) in the
runs under results/reference/ and the sample of docs/reproducing.md. Requests add a margin, and
double with each attempt.
"""

import math
from typing import NamedTuple

from evaluation import tasks

_AVIAN_TAXA = 48
_LONGEST_MEAN_SITES = 1500  # of an A-200 replicate
# Seconds for one tree of up to 1000 sites, for each taxon. IQ-TREE is taken to cost as RAxML does.
_ESTIMATOR_SECONDS = {"nj": 5e-5, "fasttree": 0.02, "raxml": 0.1, "iqtree": 0.1}
_BOOTSTRAP_SHARE = {"nj": 0.04, "fasttree": 0, "raxml": 0.1, "iqtree": 0.5}  # of the first tree
_START = 10


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def minutes_requested(self, attempt: int) -> int:
        return math.ceil((3 + 3 * self.seconds / 60) * 2.0 ** (attempt - 1))

    def megabytes_requested(self, attempt: int) -> int:
        return math.ceil(1.5 * self.megabytes * 2.0 ** (attempt - 1))


def _replicate_cost(task: tasks.BatchTask) -> Cost:
    taxa = task.model.taxa + 1 if task.model.species_tree == "yule" else _AVIAN_TAXA
    leaves, all_leaves = taxa * max(task.genes), taxa * sum(task.genes)
    trees = 2e-4 * leaves
    if isinstance(task, tasks.Score):
        design = task.design
        cases = len(design.treatments) * len(design.species_trees) * len(design.scoring)
        return Cost(2e-6 * all_leaves * cases, trees * (len(design.treatments) + 1))
    if not isinstance(task, tasks.TreatmentTask):
        return Cost(1e-6 * leaves, trees)
    treatment = task.treatment
    sites = treatment.sites or _LONGEST_MEAN_SITES
    bootstrap_trees = 1e-5 * leaves * treatment.bootstrap
    if isinstance(task, tasks.Bootstrap):
        return Cost(3e-6 * all_leaves * treatment.bootstrap, trees + bootstrap_trees)
    if isinstance(task, tasks.Infer) and task.method == "concatenation":
        return Cost(2e-5 * all_leaves * sites, 2.5e-5 * leaves * sites)
    if isinstance(task, tasks.Infer):
        # Another program's needs are unknown; these are ASTRAL's.
        return (
            Cost(2e-3 * all_leaves, 4000) if task.external else Cost(5e-5 * all_leaves, 2 * trees)
        )
    if isinstance(task, tasks.Estimate) and treatment.error_model == "sequences":
        genes, name = task.part[1] - task.part[0] + 1, treatment.estimator
        searches = 1 + _BOOTSTRAP_SHARE[name] * treatment.bootstrap
        seconds = _ESTIMATOR_SECONDS[name] * taxa * max(1, sites / 1000) * genes * searches
        return Cost(seconds, trees + bootstrap_trees + 2e-7 * taxa**2 * sites)
    return Cost(2e-6 * leaves, trees)


def cost_of(task: tasks.Task) -> Cost:
    if isinstance(task, tasks.BatchTask):
        seconds, megabytes = _replicate_cost(task)
        return Cost(_START + seconds * len(task.identities), 400 + megabytes)
    if isinstance(task, tasks.RealData):
        return Cost(1800 if task.data.bootstrap_trees else 120, 2000)
    if isinstance(task, tasks.RunTask):
        replicates = sum(e.replicates * len(e.conditions) for e in task.config.experiments.values())
        return Cost(_START + 0.3 * replicates, 500 + 4 * replicates)
    return Cost(_START, 400)
