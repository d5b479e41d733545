"""What a Snakemake rule needs to know about its jobs, by their wildcards."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from evaluation import tasks
from evaluation.costs import cost_of
from evaluation.plan import Plan
from evaluation.programs import cores_needed
from evaluation.sources import source_hash

Wildcards = Mapping[str, str]
_SHORT_BATCH, _SHORT_JOB = 1800, 120  # seconds


def _batch_of(task: tasks.BatchTask) -> tuple[Any, ...]:
    return task.experiment, task.condition, task.replicates


class Steps:
    def __init__(self, plan: Plan) -> None:
        self.folder = plan.folder
        self.by_output = {str(task.output): task for task in plan.tasks}
        self.batch_seconds: Counter[tuple[Any, ...]] = Counter()
        for task in plan.tasks:
            if isinstance(task, tasks.BatchTask):
                self.batch_seconds[_batch_of(task)] += round(cost_of(task).seconds)

    def making(self, pattern: str) -> "Step":
        return Step(self, pattern)


class Step:
    """The jobs whose first output fits one pattern. Its methods serve as a rule's functions."""

    def __init__(self, steps: Steps, pattern: str) -> None:
        self._steps = steps
        self.output = f"{steps.folder}/{pattern}"
        self.log = f"{steps.folder}/logs/{pattern.removeprefix('work/')}.log"

    def _task(self, wildcards: Wildcards) -> tasks.Task:
        return self._steps.by_output[self.output.format(**wildcards)]

    def input(self, wildcards: Wildcards) -> list[str]:
        return list(map(str, self._task(wildcards).inputs))

    def task(self, wildcards: Wildcards) -> list[str]:
        task = self._task(wildcards)
        return [type(task).__name__, task.model_dump_json()]

    def code(self, wildcards: Wildcards) -> str:
        return source_hash(self._task(wildcards).module)

    def threads(self, wildcards: Wildcards) -> int:
        task = self._task(wildcards)
        return cores_needed(task.treatment.estimator) if isinstance(task, tasks.Estimate) else 1

    def memory(self, wildcards: Wildcards, attempt: int) -> int:
        return cost_of(self._task(wildcards)).megabytes_requested(attempt)

    def minutes(self, wildcards: Wildcards, attempt: int) -> int:
        return cost_of(self._task(wildcards)).minutes_requested(attempt)

    def group(self, wildcards: Wildcards) -> str | None:
        """A short batch is one cluster job. In a long one, only the short steps are grouped."""
        task = self._task(wildcards)
        if not isinstance(task, tasks.BatchTask):
            return "summary" if isinstance(task, tasks.RunTask) else None
        if self._steps.batch_seconds[_batch_of(task)] < _SHORT_BATCH:
            return "batch"
        if isinstance(task, tasks.Simulate):
            return "simulate"
        is_short = cost_of(task).seconds < _SHORT_JOB and not isinstance(task, tasks.Estimate)
        return "finish" if is_short or isinstance(task, tasks.Score) else None
