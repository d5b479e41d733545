"""Running Snakemake on a checked config, and stopping all of it when told to stop."""

import hashlib
import json
import os
import re
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any

import psutil

from evaluation.external.processes import ProcessTree
from evaluation.settings.config import STAND_IN, Config
from evaluation.storage import layout
from evaluation.workflow.lifecycle import with_available_model_tree
from localpp.base.files import replacing

_SIZING = re.compile(r"-[a-z]*[cj]|--cores|--jobs")
# Options with which Snakemake only looks, and has something of its own to print.
_NO_JOBS = re.compile(
    r"-[a-zA-Z]*n[a-zA-Z]*|--(dry-?run|report|lint|unlock|dag|\w+graph|list[\w-]*|\S*summary)(=.*)?"
)
_NAMES = "account|queue|slurm_account|slurm_partition|clusters|qos"
_NUMERIC_NAME = re.compile(rf"((?:.*[:=])?(?:{_NAMES})=)([0-9][\w.+-]*)")
_SECONDS_TO_STOP = 3
_SECONDS_TO_CANCEL = 30  # if Snakemake is killed, it leaves its lock


class _Stopped(Exception):
    """Its argument is the signal."""


def _stop(number: int, _frame: FrameType | None) -> None:
    raise _Stopped(number)


def _frozen(settings: dict[str, Any]) -> Path:
    """A copy that Snakemake can read whatever the original's encoding. Cluster jobs read it too,
    so editing the original does not change a run that is under way."""
    text = json.dumps(settings, indent=1, ensure_ascii=False)
    path = layout.SCRATCH / f"config-{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
    return path


def _end(processes: ProcessTree) -> None:
    """Snakemake cancels cluster jobs when it is interrupted, but waits for local ones."""
    jobs = list(processes.descendants())
    processes.root.send_signal(signal.SIGINT)
    for job in jobs:
        with suppress(psutil.Error):
            job.terminate()
    for job in psutil.wait_procs(jobs, timeout=_SECONDS_TO_STOP)[1]:
        with suppress(psutil.Error):
            job.kill()
    with suppress(subprocess.TimeoutExpired):
        processes.root.wait(_SECONDS_TO_CANCEL)
    processes.end()


def _supervised(command: list[str]) -> int:
    signals = [signal.SIGTERM, signal.SIGINT, signal.SIGHUP]
    # One that is ignored, as under nohup, stays so.
    before = {n: signal.getsignal(n) for n in signals if signal.getsignal(n) != signal.SIG_IGN}
    processes = ProcessTree(command)
    try:
        for number in before:
            signal.signal(number, _stop)
        return int(processes.root.wait())
    except _Stopped as stopped:
        for number in before:
            signal.signal(number, signal.SIG_IGN)
        _end(processes)
        print("Stopped. The same command resumes the run.", file=sys.stderr)
        return 128 + int(stopped.args[0])
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def with_names_quoted(word: str) -> str:
    """Snakemake reads a resource as a Python expression, and adds numbers up over the jobs of a
    group. So the account 123 would reach the scheduler as 246, and the account 2024-1 as 2023."""
    found = _NUMERIC_NAME.fullmatch(word)
    return f"{found[1]}'{found[2]}'" if found else word


def run_snakemake(
    settings: dict[str, Any] | None, profile: str | None, others: Sequence[str], full_log: bool
) -> int:
    runs_jobs = not any(map(_NO_JOBS.fullmatch, others))
    options = ["--logger", "localpp"] if runs_jobs and not full_log else []
    if settings is not None:
        config = with_available_model_tree(Config.model_validate(settings), may_download=runs_jobs)
        stand_in = {"model_tree": STAND_IN} if config.model_tree == STAND_IN else {}
        options += ["--configfile", str(_frozen(settings | stand_in))]
    if profile:
        own = layout.PROFILES / profile
        is_ours = own.is_dir() and not os.path.isdir(profile)
        options += ["--profile", str(own) if is_ours else profile]
    elif not any(map(_SIZING.match, others)):
        options += ["--cores", "all"]
    if profile in (None, "local"):
        # Snakemake's own rate, by the minute. Each finished job leaves a timer that ticks once in
        # this span; by the second, they take a tenth of a core in a long run.
        options += ["--max-jobs-per-timespan", "6000/1m"]
    options += ["--snakefile", str(layout.SNAKEFILE), *map(with_names_quoted, others)]
    return _supervised([*layout.PYTHON, "evaluation.cli.launch", *options])
