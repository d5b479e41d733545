"""One process at a time runs a folder's jobs, even after another has died with jobs in a queue."""

import fcntl
import os
import shlex
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from evaluation.storage import layout
from evaluation.workflow.internals import Engine, submitted_for
from localpp import InputError
from localpp.base.errors import counted, listing

# In the words of the generic profile's command. A scheduler that does not answer is asked again.
_SLURM_STATUS = """status() {
  case $(squeue --noheader --states PD,CF,R,S,CG --format %i --jobs "$1" 2>&1) in
    "" | *"Invalid job id"* | *"not found"*) echo success ;;
    *) echo running ;;
  esac
}; status"""
_LONGEST_PAUSE = 30  # seconds


@cache
def _locked(file: Path) -> None:
    descriptor = os.open(file, os.O_CREAT | os.O_WRONLY, 0o666)
    with suppress(OSError):  # some network file systems have no locks
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{os.path.relpath(file.parents[1])}: another run is writing here"
            ) from None


def lock(folder: Path) -> None:
    """Unlike Snakemake's lock, this one ends with the process, so a killed run can just resume."""
    (folder / layout.WORK).mkdir(parents=True, exist_ok=True)
    _locked((folder / layout.WORK / "lock").absolute())


def _status_file(folder: Path) -> Path:
    """It is executed, so it is not in the run's folder, which may come from someone else."""
    return layout.SCRATCH / f"{folder.name}.status"


def note_scheduler(folder: Path, engine: Engine) -> None:
    """Leave the next process a way to ask after our jobs, whatever its own profile."""
    command = _SLURM_STATUS if engine.executor == "slurm" else engine.status_command
    _status_file(folder).write_text(command, encoding="utf-8")


def _is_running(status_command: str, job: str) -> bool:
    command = f"{status_command} {shlex.quote(job)}"
    return subprocess.run(command, shell=True, capture_output=True).stdout.strip() == b"running"


def await_abandoned_jobs(folder: Path) -> None:
    """Let the cluster jobs of a process that died finish. Their stamps then say what they made."""
    submitted, status = list(submitted_for(folder)), _status_file(folder)
    if not submitted or not status.exists():
        return
    lock(folder)
    command, pause = status.read_text(encoding="utf-8"), 0
    jobs = sorted({file.job for file in submitted}) if command else []
    while jobs := [job for job in jobs if _is_running(command, job)]:
        if not pause:
            waited = f"{counted(len(jobs), 'cluster job')} of an earlier run ({listing(jobs)})"
            print(f"Waiting for {waited}. Cancel them to go on now.", file=sys.stderr)
        pause = min(pause + 1, _LONGEST_PAUSE)
        time.sleep(pause)
    for file in submitted:
        file.note.unlink(missing_ok=True)
