"""The record that a finished job leaves in the run's folder: its task, its files and its cost."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from pydantic import AliasChoices, BaseModel, BeforeValidator, Field

from evaluation.storage import layout

_Names = Annotated[list[str], BeforeValidator(list)]  # paths within the run's folder
_JOBS_OF_1_0 = "work/stamps"  # whose records have `read` and `written`, and no `task`


class JobRecord(BaseModel):
    stage: str
    task: str = ""  # its checksum
    inputs: _Names = Field(validation_alias=AliasChoices("inputs", "read"))
    outputs: _Names = Field(validation_alias=AliasChoices("outputs", "written"))
    start: float
    end: float
    core_seconds: float
    megabytes: float
    processor: str = ""
    programs: dict[str, str] = {}  # the versions of those that it ran


def read_job(path: Path) -> JobRecord | None:
    """A job whose record is absent or damaged is simply run again."""
    with suppress(OSError, ValueError):
        return JobRecord.model_validate_json(path.read_bytes())
    return None


def read_jobs(folder: Path) -> list[JobRecord]:
    """Earliest first."""
    homes = folder / layout.JOBS, folder / _JOBS_OF_1_0
    found = (read_job(file) for home in homes for file in home.rglob("*.json"))
    return sorted(filter(None, found), key=lambda job: job.start)


def jobs_behind(folder: Path, files: Iterable[str]) -> list[JobRecord]:
    """Those that led to these files of a run, earliest first."""
    jobs = read_jobs(folder)
    writer_of = {file: number for number, job in enumerate(jobs) for file in job.outputs}
    reached, pending = set(), list(files)
    while pending:
        number = writer_of.get(pending.pop())
        if number is not None and number not in reached:
            reached.add(number)
            pending += jobs[number].inputs
    return [jobs[number] for number in sorted(reached)]


def remove_outputs(folder: Path, names: Iterable[str]) -> list[Path]:
    """Returns their paths. A record from elsewhere cannot reach outside the run."""
    paths = [folder / n for n in names if folder.resolve() in (folder / n).resolve().parents]
    for path in paths:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
    return paths
