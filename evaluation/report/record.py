"""run.json: how a run was made, and what it cost."""

import json
import os
import platform
from collections.abc import Iterable
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import localpp
from evaluation import layout
from evaluation.plan import Plan
from evaluation.records import FORMAT_VERSION
from evaluation.tasks import BatchTask, Report

_PACKAGES = ("numpy", "numba", "scipy", "pandas", "snakemake")
Cost = dict[str, float]


def _summed(costs: Iterable[Cost]) -> Cost:
    """Wall time is the time during which any of the jobs ran, so pauses do not count."""
    jobs = sorted(costs, key=lambda cost: cost["start"])
    wall = until = 0.0
    for job in jobs:
        wall += max(0, job["end"] - max(job["start"], until))
        until = max(until, job["end"])
    return {
        "jobs": len(jobs),
        "core_seconds": round(sum(job["core_seconds"] for job in jobs)),
        "wall_seconds": round(wall),
        "peak_megabytes": round(max((job["megabytes"] for job in jobs), default=0)),
    }


def run_record(task: Report) -> dict[str, Any]:
    stages: dict[str, list[Cost]] = {}
    for job in Plan(task.config).tasks:
        if job.cost_file.exists() and not isinstance(job, Report):
            stage = type(job).__name__.lower()
            stage = f"{job.experiment}: {stage}" if isinstance(job, BatchTask) else stage
            stages.setdefault(stage, []).append(json.loads(job.cost_file.read_bytes()))
    command = task.folder / layout.COMMAND
    return {
        "format": FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": command.read_text(encoding="utf-8") if command.exists() else "",
        "seed": task.config.seed,
        "versions": {"localpp": localpp.__version__, "python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
        "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        "stages": {name: _summed(costs) for name, costs in stages.items()},
        "total": _summed(cost for costs in stages.values() for cost in costs),
        "config": task.config.model_dump(mode="json"),
    }
