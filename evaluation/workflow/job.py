"""The entry of every job: it reads an `Order` from standard input."""

import gc
import os
import signal
import sys
import time
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from evaluation.external.dependencies import files_used
from evaluation.external.machine import processor_name
from evaluation.external.programs import version_of
from evaluation.external.usage import job_usage
from evaluation.settings import tasks
from evaluation.storage import layout
from evaluation.storage.stamps import Digests, Stamp, digest, read_stamp
from evaluation.workflow.freshness import remove_product
from localpp import InputError

Files = dict[str, Path | list[Path]]  # by their names in the rule


class Order(BaseModel):
    """Call `module.run(task, **inputs, **outputs, **places)`, and leave a stamp."""

    module: str
    task_kind: str
    task: dict[str, Any]
    inputs: Files
    outputs: Files
    places: dict[str, Path]  # where the job may write more files, which it then returns
    given: list[str]
    folder: Path
    stage: str
    stamp: Path
    fingerprint: str


def _flat(files: Files) -> list[Path]:
    return [
        path for named in files.values() for path in (named if isinstance(named, list) else [named])
    ]


def _digests(folder: Path, paths: Iterable[Path]) -> Digests:
    return {path.relative_to(folder).as_posix(): digest(path) for path in paths}


def _clear_the_way(order: Order) -> None:
    """Remove what the job wrote last time. If that was a result, the run is unfinished again."""
    earlier = read_stamp(order.stamp)
    for name in earlier.written if earlier else ():
        remove_product(order.folder, name)
    order.stamp.unlink(missing_ok=True)
    for path in _flat(order.outputs):
        path.parent.mkdir(parents=True, exist_ok=True)
        if order.folder / layout.WORK not in path.parents:
            (order.folder / layout.RECORD).unlink(missing_ok=True)
            (order.folder / layout.REPORT).unlink(missing_ok=True)


def _programs(task: tasks.Task) -> dict[str, str]:
    """A user's own program cannot be asked for its version, so its checksum stands for that."""
    versions = {m.program.name: version_of(m.program) for m in task.methods if m.program}
    for command in task.commands:
        for file in map(Path, files_used(command)):
            versions[file.name] = f"SHA-256 {str(digest(file))[:16]}"
    return versions


def carry_out(order: Order) -> None:
    start = time.time()
    given = {name: digest(Path(name)) for name in order.given}
    read = _digests(order.folder, _flat(order.inputs))
    _clear_the_way(order)
    task = getattr(tasks, order.task_kind).model_validate(order.task)
    more = import_module(order.module).run(task, **order.inputs, **order.outputs, **order.places)
    written = _digests(order.folder, [*_flat(order.outputs), *(more or [])])
    core_seconds, megabytes = job_usage()
    Stamp(
        stage=order.stage,
        fingerprint=order.fingerprint,
        given=given,
        read=read,
        written=written,
        start=start,
        end=time.time(),
        core_seconds=core_seconds,
        megabytes=megabytes,
        processor=processor_name(),
        programs=_programs(task),
    ).write(order.stamp)


def main() -> None:
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ[variable] = "1"
    gc.set_threshold(100_000)  # a search makes millions of tuples, none of them in a cycle
    # Leaving by an exception removes temporary files, and ends any program under way.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("error: the job was told to stop"))
    try:
        carry_out(Order.model_validate_json(sys.stdin.buffer.read()))
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
