"""run.json: how a run was made, and what it cost."""

import os
import platform
from collections.abc import Iterable
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import localpp
from evaluation.report.provenance import code_record
from evaluation.settings.config import Config
from evaluation.storage import layout
from evaluation.storage.jobs import JobRecord, jobs_behind
from evaluation.storage.records import FORMAT_VERSION

_PACKAGES = ("numpy", "numba", "scipy", "pandas", "snakemake")


def _summed(costs: Iterable[JobRecord]) -> dict[str, int]:
    """Wall time is the time during which any of the jobs ran, so pauses do not count."""
    jobs = sorted(costs, key=lambda cost: cost.start)
    wall = until = 0.0
    for job in jobs:
        wall += max(0, job.end - max(job.start, until))
        until = max(until, job.end)
    return {
        "jobs": len(jobs),
        "core_seconds": round(sum(job.core_seconds for job in jobs)),
        "wall_seconds": round(wall),
        "peak_megabytes": round(max((job.megabytes for job in jobs), default=0)),
    }


def run_record(config: Config, folder: Path, products: Iterable[Path]) -> dict[str, Any]:
    stages: dict[str, list[JobRecord]] = {}
    names = [path.relative_to(folder).as_posix() for path in products]
    for job in jobs_behind(folder, names):
        stages.setdefault(job.stage, []).append(job)
    jobs = [job for own in stages.values() for job in own]
    command = folder / layout.COMMAND
    return {
        "format": FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": command.read_text(encoding="utf-8") if command.exists() else "",
        "seed": config.seed,
        "intervals": "jackknife",
        "code": code_record(),
        "versions": {"localpp": localpp.__version__, "python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
        "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        "processors": sorted({job.processor for job in jobs} - {""}),
        "programs": {name: said for job in jobs for name, said in job.programs.items()},
        "stages": {name: _summed(costs) for name, costs in stages.items()},
        "total": _summed(jobs),
        "config": config.model_dump(mode="json"),
    }
