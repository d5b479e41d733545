"""Every job's entry: it calls a module's `run`, and records what that cost.

`run` takes the task, and then a path or a list of paths by each name that follows --in, --out or
--param. It may return more files that it wrote.
"""

import argparse
import gc
import json
import os
import signal
import sys
import time
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, get_type_hints

from evaluation.external.machine import processor_name
from evaluation.external.usage import job_usage
from evaluation.settings.base import Section
from evaluation.storage import layout
from evaluation.storage.checksums import files_in
from evaluation.storage.jobs import JobRecord, read_job, remove_outputs
from localpp import InputError
from localpp.base.files import replacing


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("module")
    parser.add_argument("task_file", type=Path)
    named: dict[str, Any] = {"nargs": "+", "action": "append", "metavar": ("NAME", "PATH")}
    for flag, key in (("--in", "inputs"), ("--out", "outputs"), ("--param", "params")):
        parser.add_argument(flag, dest=key, default=[], **named)
    return parser


def _paths(named: list[list[str]]) -> list[Path]:
    return [Path(path) for _, *paths in named for path in paths]


def _names(paths: Iterable[Path], folder: Path) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in paths]


def _clear_the_way(folder: Path, record: Path, outputs: list[Path]) -> None:
    """Remove what the job wrote last time. If that was a result, the run is unfinished again."""
    earlier = read_job(record)
    record.unlink(missing_ok=True)
    remove_outputs(folder, earlier.outputs if earlier else [])
    if any(not path.is_relative_to(folder / layout.WORK) for path in outputs):
        remove_outputs(folder, [layout.RECORD, layout.REPORT])
    for path in (record, *outputs):
        path.parent.mkdir(parents=True, exist_ok=True)


def run_job(words: Sequence[str]) -> None:
    start, arguments = time.time(), _parser().parse_args(words)
    told, outputs = json.loads(arguments.task_file.read_bytes()), _paths(arguments.outputs)
    folder, record = Path(told["folder"]), Path(told["record"])
    _clear_the_way(folder, record, outputs)

    run = import_module(arguments.module).run
    types = get_type_hints(run)
    task = next(iter(types.values())).model_validate(told["settings"])
    files = {
        name: Path(*paths) if types[name] is Path else list(map(Path, paths))
        for name, *paths in (*arguments.inputs, *arguments.outputs, *arguments.params)
    }
    outputs += run(task, **files) or []
    outputs += [file for output in outputs for file in files_in(output)]

    core_seconds, megabytes = job_usage()
    job = JobRecord(
        stage=told["stage"],
        task=told["checksum"],
        inputs=_names(_paths(arguments.inputs), folder),
        outputs=_names(outputs, folder),
        start=start,
        end=time.time(),
        core_seconds=core_seconds,
        megabytes=megabytes,
        processor=processor_name(),
        programs=told["programs"],
    )
    with replacing(record) as temporary:
        temporary.write_text(job.model_dump_json(), encoding="utf-8")


def main() -> None:
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ[variable] = "1"
    gc.set_threshold(100_000)  # a search makes millions of tuples, none of them in a cycle
    Section.model_config["use_attribute_docstrings"] = False  # slow, and only for the schema
    # Leaving by an exception removes temporary files, and ends any program under way.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("error: the job was told to stop"))
    try:
        run_job(sys.argv[1:])
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
