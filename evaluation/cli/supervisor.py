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

from evaluation.external.family import Family
from evaluation.settings.config import Config
from evaluation.storage import layout
from evaluation.workflow.internals import pending_orders
from evaluation.workflow.job import Order, carry_out
from evaluation.workflow.lifecycle import check_programs
from evaluation.workflow.ownership import lock
from localpp.base.files import replacing

_SIZING = re.compile(r"-[a-z]*[cj]|--cores|--jobs")
_SECONDS_TO_CANCEL = 5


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


def _end(family: Family) -> None:
    """Snakemake cancels cluster jobs when it is interrupted, but waits for local ones."""
    jobs = list(family.descendants())
    family.head.send_signal(signal.SIGINT)
    for job in jobs:
        with suppress(psutil.Error):
            job.terminate()
    with suppress(subprocess.TimeoutExpired):
        family.head.wait(_SECONDS_TO_CANCEL)
    family.end()


def _supervised(command: list[str]) -> int:
    signals = [signal.SIGTERM, signal.SIGINT, signal.SIGHUP]
    # One that is ignored, as under nohup, stays so.
    before = {n: signal.getsignal(n) for n in signals if signal.getsignal(n) != signal.SIG_IGN}
    family = Family(command)
    try:
        for number in before:
            signal.signal(number, _stop)
        return int(family.head.wait())
    except _Stopped as stopped:
        for number in before:
            signal.signal(number, signal.SIG_IGN)
        _end(family)
        print("Stopped. The same command resumes the run.", file=sys.stderr)
        return 128 + int(stopped.args[0])
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def run_snakemake(
    settings: dict[str, Any] | None, profile: str | None, others: Sequence[str]
) -> int:
    options = ["--snakefile", str(layout.SNAKEFILE)]
    if settings is not None:
        options = ["--configfile", str(_frozen(settings)), *options]
    if profile:
        own = layout.CONFIG_FOLDER / "profiles" / profile
        options += [
            "--profile",
            str(own) if own.is_dir() and not os.path.isdir(profile) else profile,
        ]
    elif not any(map(_SIZING.match, others)):
        options += ["--cores", "all"]
    return _supervised([*layout.PYTHON, "evaluation.workflow.launch", *options, *others])


def run_in_this_process(settings: dict[str, Any]) -> None:
    """One job after another. For a small run that beats starting Python for each."""
    config = Config.model_validate(settings)
    check_programs(config)
    lock(layout.RESULTS / config.run)
    for order in pending_orders(layout.SNAKEFILE, _frozen(settings)):
        carry_out(Order.model_validate_json(order))
