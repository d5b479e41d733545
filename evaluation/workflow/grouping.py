"""Which jobs a cluster gets together, so that its queue is not filled with jobs of seconds."""

from collections.abc import Iterator
from functools import cache

from evaluation.settings import tasks
from evaluation.workflow.costs import cost_of
from evaluation.workflow.plan import Plan, Wildcards

_SHORT_BATCH, _SHORT_JOB = 1800, 120  # seconds
_BATCH = ("experiment", "condition", "replicates")


class Groups:
    """A short batch is one cluster job. In a long one, only the short steps are grouped."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._seconds = cache(self._batch_seconds)

    def _costly_tasks(self, batch: dict[str, str]) -> Iterator[tasks.Task]:
        plan, design = self._plan, self._plan.design(batch)
        for name in design.gene_trees:
            yield plan.estimate(batch | {"treatment": name, "part": f"1-{max(design.genes)}"})
        for inference in plan.inferences(batch):
            yield plan.infer(batch | inference)
        for name, resampling in design.bootstrapped:
            yield plan.bootstrap(batch | {"treatment": name, "resampling": resampling})
        yield plan.score(batch)

    def _batch_seconds(self, *values: str) -> float:
        batch = dict(zip(_BATCH, values, strict=True))
        return sum(cost_of(task).seconds for task in self._costly_tasks(batch))

    def _unless_short(self, wildcards: Wildcards, group: str | None) -> str | None:
        is_short = self._seconds(*(wildcards[name] for name in _BATCH)) < _SHORT_BATCH
        return "batch" if is_short else group

    def of_truth(self, wildcards: Wildcards) -> str | None:
        return self._unless_short(wildcards, "simulate")

    def of_estimation(self, wildcards: Wildcards) -> str | None:
        return self._unless_short(wildcards, None)

    def of_inference(self, wildcards: Wildcards) -> str | None:
        task_of = self._plan.infer if wildcards.get("method") else self._plan.bootstrap
        is_short = cost_of(task_of(wildcards)).seconds < _SHORT_JOB
        return self._unless_short(wildcards, "finish" if is_short else None)

    def of_scoring(self, wildcards: Wildcards) -> str | None:
        return self._unless_short(wildcards, "finish")
