"""The functions that a rule needs: its job's order, its resources, and whether it is current."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from evaluation.external.dependencies import files_used
from evaluation.external.programs import cores_needed
from evaluation.settings import tasks
from evaluation.storage import layout
from evaluation.workflow.costs import Cost, cost_of
from evaluation.workflow.fingerprints import fingerprint
from evaluation.workflow.freshness import Freshness
from evaluation.workflow.job import Files, Order
from evaluation.workflow.plan import Plan, Wildcards

_NOT_ARGUMENTS = ("changed", "given")


def _named_files(files: Any) -> Files:
    return {
        name: Path(found) if isinstance(found, str) else list(map(Path, found))
        for name, found in files.items()
        if name not in _NOT_ARGUMENTS
    }


class Steps:
    """All the rules' steps, by the rules' names."""

    def __init__(self, plan: Plan, is_main_process: bool) -> None:
        self.plan = plan
        # A cluster job reads the Snakefile too, but has been told what to run.
        self.freshness = Freshness(plan.folder) if is_main_process else None
        self.by_rule: dict[str, Step] = {}

    def add(self, rule: str, module: str, task_of: Callable[[Wildcards], tasks.Task]) -> "Step":
        """The rule's jobs call `run` in `module`, with a task and the rule's named files."""
        self.by_rule[rule] = Step(self, rule, module, task_of)
        return self.by_rule[rule]

    def expected_seconds(self, jobs: Iterable[tuple[int, str, Wildcards]]) -> dict[int, float]:
        """By the number of each of Snakemake's jobs."""
        return {
            number: self.by_rule[rule].cost(wildcards).seconds
            for number, rule, wildcards in jobs
            if rule in self.by_rule
        }


class Step:
    def __init__(
        self, steps: Steps, rule: str, module: str, task_of: Callable[[Wildcards], tasks.Task]
    ) -> None:
        self._steps, self._rule, self._module, self._task_of = steps, rule, module, task_of

    def _stamp_file(self, wildcards: Wildcards) -> Path:
        name = "/".join([self._rule, *(value for _, value in wildcards.items())])
        return self._steps.plan.folder / layout.STAMPS / f"{name}.json"

    def given(self, wildcards: Wildcards) -> list[str]:
        """The files from outside the run that the job depends on."""
        task = self._task_of(wildcards)
        return [*task.files, *(file for command in task.commands for file in files_used(command))]

    def has_changed(self, wildcards: Wildcards) -> bool:
        freshness = self._steps.freshness
        if freshness is None:
            return False
        expected = fingerprint(self._module, self._task_of(wildcards))
        return not freshness.is_current(
            self._stamp_file(wildcards), expected, self.given(wildcards)
        )

    def order(self, **places: Path) -> Callable[..., str]:
        def as_json(wildcards: Wildcards, input: Any, output: Any) -> str:
            task = self._task_of(wildcards)
            experiment = wildcards.get("experiment")
            order = Order(
                module=self._module,
                task_kind=type(task).__name__,
                task=task.model_dump(mode="json"),
                inputs=_named_files(input),
                outputs=_named_files(output),
                places={
                    name: Path(str(place).format(**wildcards)) for name, place in places.items()
                },
                given=self.given(wildcards),
                folder=self._steps.plan.folder,
                stage=f"{experiment}: {self._rule}" if experiment else self._rule,
                stamp=self._stamp_file(wildcards),
                fingerprint=fingerprint(self._module, task),
            )
            return json.dumps(order.model_dump(mode="json"))  # in ASCII, for any locale

        return as_json

    def cost(self, wildcards: Wildcards) -> Cost:
        return cost_of(self._task_of(wildcards))

    def memory(self, wildcards: Wildcards, attempt: int) -> int:
        return self.cost(wildcards).megabytes_requested(attempt)

    def minutes(self, wildcards: Wildcards, attempt: int) -> int:
        return self.cost(wildcards).minutes_requested(attempt)

    def threads(self, wildcards: Wildcards) -> int:
        programs = [method.program for method in self._task_of(wildcards).methods]
        return max((cores_needed(program) for program in programs if program), default=1)
