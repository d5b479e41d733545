"""All that a job's result depends on besides the run's own files, in one small file.

Snakemake sees neither imported code nor the content of a user's files, and what it knows of
`params` does not travel with a run's folder. So these reach it as an input.
"""

import hashlib
import json
from collections import defaultdict
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from statistics import fmean
from typing import Any

from evaluation.external.dependencies import files_used
from evaluation.external.programs import version_of
from evaluation.report.provenance import source_files
from evaluation.settings.tasks import Task
from evaluation.storage import layout
from evaluation.storage.checksums import digest
from evaluation.storage.jobs import JobRecord, read_job, read_jobs
from evaluation.workflow.costs import cost_of
from evaluation.workflow.plan import Plan, Wildcards
from localpp.base.files import replacing


def _within(package: str, names: str) -> list[Path]:
    return [layout.IMPORT_ROOT / package / name for name in names.split()]


# The code behind each rule. A test holds that this covers all that the rule's module imports.
_SIMULATING = [
    *_within("localpp", "__init__.py base compiling trees sequences reading genes simulation"),
    *_within("localpp", "calibration api"),
    *_within("evaluation", "trees storage settings external simulate"),
    layout.CONFIG_FOLDER / "avian-lengths.tsv",
]
_ESTIMATING = [
    *_SIMULATING,
    *_within("localpp", "search estimation output/__init__.py output/loci.py"),
    *_within("evaluation", "estimate"),
]
_LIBRARY = [*_SIMULATING, layout.IMPORT_ROOT / "localpp"]
_INFERRING = [*_LIBRARY, *_within("evaluation", "estimate infer")]
_SCORING = [*_LIBRARY, *_within("evaluation", "estimate score")]
_MEASURING = [
    *_SCORING,
    *_within("evaluation", "measure real_data"),
    *sorted(layout.CONFIG_FOLDER.glob("paper-*.t??")),
]
_REPORTING = [*_MEASURING, *_within("evaluation", "report")]
SOURCES = {  # in the order of the pipeline
    "model_tree": _SIMULATING,
    "fit_like": _LIBRARY,
    "simulate": _SIMULATING,
    "read_replicates": _LIBRARY,  # it scores the true tree, to check the units of its lengths
    "estimate": _ESTIMATING,
    "infer": _INFERRING,
    "bootstrap": _INFERRING,
    "score": _SCORING,
    "gather": _SCORING,
    "measure": _MEASURING,
    "real_data": _MEASURING,
    "claims": _REPORTING,
    "figures": _REPORTING,
    "study": _REPORTING,
    "page": [*_REPORTING, *source_files().values()],  # run.json has the hash of them all
}
_LIBRARIES = ("numpy", "numba", "scipy")  # whose random streams and arithmetic may change


def _checksum(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


class TaskFiles:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._digest = plan, cache(digest)
        self._libraries = {name: version(name) for name in _LIBRARIES}
        self._seconds: dict[str, list[float]] = defaultdict(list)

    def _programs(self, task: Task) -> dict[str, str]:
        """A user's own program cannot be asked for its version, so its checksum stands for that."""
        versions = {m.program.name: version_of(m.program) for m in task.methods if m.program}
        for file in (Path(name) for command in task.commands for name in files_used(command)):
            versions[file.name] = f"SHA-256 {str(self._digest(file))[:16]}"
        return versions

    def _dependencies(self, step: str, task: Task) -> dict[str, Any]:
        files = [*task.files, *(name for command in task.commands for name in files_used(command))]
        return {
            "settings": task.model_dump(mode="json"),
            "files": {name: self._digest(Path(name)) for name in files},
            "code": _checksum(list(map(self._digest, SOURCES[step]))),
            "libraries": self._libraries,
            "programs": self._programs(task),
        }

    @cached_property
    def _made_at(self) -> dict[str, float]:
        """By the jobs' records, since a copy of the run may have lost its files' times."""
        return {name: job.end for job in read_jobs(self._plan.folder) for name in job.outputs}

    def _stands(self, job: JobRecord) -> bool:
        """Whether its outputs are there, and none of its inputs was made again after it."""
        return all((self._plan.folder / name).exists() for name in job.outputs) and all(
            self._made_at.get(name, 0) <= job.end for name in job.inputs
        )

    def write(self, step: str, wildcards: Wildcards) -> tuple[Path, bool]:
        """A job's task file, and whether the run's folder has all that this task makes."""
        task, folder = self._plan.task(step, wildcards), self._plan.folder
        self._seconds[step].append(cost_of(task).seconds)
        named = dict(sorted(wildcards.items()))
        record = folder / layout.JOBS / ("/".join([step, *named.values()]) + ".json")
        content = self._dependencies(step, task)
        content |= {
            "checksum": _checksum(content),
            "stage": f"{named['experiment']}: {step}" if "experiment" in named else step,
            "folder": str(folder),
            "record": str(record),
        }
        last = read_job(record)
        is_done = last is not None and last.task == content["checksum"] and self._stands(last)
        # It is named by its content, so no other command can change it under a running job. It
        # has a folder to itself, since Snakemake lists a folder only once while it plans.
        file = layout.TASKS / _checksum(content)[:16] / f"{step}.json"
        if not (is_done and file.exists()):
            file.parent.mkdir(parents=True, exist_ok=True)
            with replacing(file) as temporary:
                temporary.write_text(json.dumps(content, indent=1))
        return file, is_done

    @property
    def mean_seconds(self) -> dict[str, float]:
        """Expected of each rule's jobs, for the progress bar."""
        return {step: fmean(seconds) for step, seconds in self._seconds.items()}
