"""Runs one task of the workflow: `python -m evaluation.jobs KIND JSON`."""

import json
import os
import resource
import sys
import time
from importlib import import_module

from evaluation import tasks
from localpp import InputError


def run_task(task: tasks.Task) -> None:
    """Do the work, and note its cost for the report."""
    start = time.time()
    for path in (task.output, task.cost_file):
        path.parent.mkdir(parents=True, exist_ok=True)
    import_module(task.module).run(task)
    usage = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    cost = {
        "start": start,
        "end": time.time(),
        "core_seconds": sum(used.ru_utime + used.ru_stime for used in usage),
        "megabytes": max(u.ru_maxrss for u in usage)
        / 2 ** (20 if sys.platform == "darwin" else 10),
    }
    task.cost_file.write_text(json.dumps(cost))


def main(kind: str, settings: str) -> None:
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ[variable] = "1"
    try:
        run_task(getattr(tasks, kind).model_validate_json(settings))
    except InputError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
