"""Running a command and measuring it."""

import math
import os
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from statistics import median
from typing import NamedTuple

LOCALPP = f"{shlex.quote(sys.executable)} -m localpp"
# A child inherits its parent's peak memory, so a small process stands between.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
try:
    status = subprocess.call(sys.argv[2:], stdout=sys.stderr, timeout=float(sys.argv[1]) or None)
    seconds = time.perf_counter() - start
except subprocess.TimeoutExpired:
    status, seconds = 0, "inf"
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
sys.exit(status)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def core_seconds() -> float:
    """Of this process and of its children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def measure(
    command: str,
    files: dict[str, Path],
    repeats: int = 1,
    cold: bool = False,
    limit: float = 0,
    all_cores: bool = False,
) -> Cost:
    """The median time, infinite past `limit`, and the peak memory. `cold` has to compile.

    With `all_cores`, the time is summed over the cores.
    """
    words = [word.format_map(files) for word in shlex.split(command)]
    costs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as cache:
            environment = os.environ | ({"LOCALPP_CACHE": cache} if cold else {})
            environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has bytecode
            launch = [sys.executable, "-c", _LAUNCHER, str(limit), *words]
            done = subprocess.run(launch, env=environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{shlex.join(words)} failed:\n{done.stderr[-2000:]}")
        seconds, core_seconds, megabytes = map(float, done.stdout.split())
        costs.append(Cost(core_seconds if all_cores else seconds, megabytes))
    return Cost(median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def measure_warm(command: str, files: dict[str, Path], repeats: int) -> Cost:
    """The same after one run that is not counted, which compiles whatever is missing."""
    measure(command, files)
    return measure(command, files, repeats)


def shown_seconds(seconds: float, limit: float) -> float | str:
    return f">{limit:.0f}" if math.isinf(seconds) else seconds


def _peer(text: str) -> tuple[str, str]:
    name, _, command = text.partition("=")
    if not command:
        raise ArgumentTypeError("expected NAME=COMMAND")
    return name, command


def peer_parser(description: str | None, placeholders: str) -> ArgumentParser:
    parser = ArgumentParser(description=description)
    for option, purpose in (
        ("--peer", f"a program to compare with; its command may use {placeholders}"),
        ("--weighted-peer", "the same for hybrid weighting"),
    ):
        parser.add_argument(
            option, type=_peer, action="append", default=[], metavar="NAME=COMMAND", help=purpose
        )
    return parser


def print_row(*cells: object) -> None:
    print(
        *(
            f"{c:.3g}"
            if isinstance(c, float) and c < 100
            else f"{c:.0f}"
            if isinstance(c, float)
            else c
            for c in cells
        ),
        sep="\t",
        flush=True,
    )
