"""Running a program to its end or to its time limit, and leaving nothing of it behind."""

import math
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from evaluation.external.processes import ProcessTree
from evaluation.external.usage import charge
from localpp import InputError

_METER = [sys.executable, "-I", "-S", str(Path(__file__).with_name("meter.py"))]
_SAMPLING_SECONDS = 0.1
_TAIL_BYTES = 1500


def _tail(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, os.path.getsize(path) - _TAIL_BYTES))
        return file.read().decode(errors="replace").strip()


def _holds_a_tree(path: Path) -> bool:
    return bool(re.search(rb"\)[^()]*;", path.read_bytes()))


class _Samples:
    """The meter sees neither children that run side by side nor any that are not waited for."""

    def __init__(self) -> None:
        self.seconds: dict[psutil.Process, float] = {}
        self.peak_bytes = 0

    def take(self, processes: ProcessTree) -> None:
        held = 0
        for process in processes.descendants():
            with suppress(psutil.Error):
                held += process.memory_info().rss
                self.seconds[process] = sum(process.cpu_times()[:2])
        self.peak_bytes = max(self.peak_bytes, held)


def _run(command: list[str], folder: Path | None, scratch: Path, timeout: float) -> str:
    """What went wrong, or nothing. The program's use is charged either way."""
    report, samples, deadline = scratch / "report", _Samples(), time.monotonic() + timeout
    with (scratch / "stdout").open("wb") as stdout, (scratch / "stderr").open("wb") as stderr:
        streams = {"stdin": subprocess.DEVNULL, "stdout": stdout, "stderr": stderr}
        processes = ProcessTree([*_METER, str(report), *command], cwd=folder, **streams)
    try:
        while processes.root.poll() is None and time.monotonic() < deadline:
            samples.take(processes)
            with suppress(subprocess.TimeoutExpired):
                processes.root.wait(_SAMPLING_SECONDS)
        is_late = processes.root.poll() is None
    finally:
        processes.end()
    has_report = not is_late and report.exists()
    status, seconds, peak = map(float, report.read_text().split()) if has_report else (1, 0, 0)
    charge(max(seconds, sum(samples.seconds.values())), max(peak, samples.peak_bytes) / 2**20)
    if is_late:
        return f"was stopped at its timeout of {timeout:g} s"
    if status < 0:
        return f"was killed by signal {-status:g}"
    return f"failed with status {status:g}" if status else ""


def run_program(
    words: Sequence[object],
    output: Path,
    folder: Path | None = None,
    timeout: float | None = None,
    name: str = "",
    product: tuple[str, Callable[[Path], bool]] = ("tree", _holds_a_tree),
) -> str:
    """Run a program that writes a tree to `output`, or else prints it. Returns its log's end.

    For another `product`, give its name and a test of whether a file holds one.
    """
    command, (wanted, is_in) = list(map(str, words)), product
    with tempfile.TemporaryDirectory() as scratch:
        fault = _run(command, folder, Path(scratch), timeout or math.inf)
        stdout, stderr = Path(scratch, "stdout"), Path(scratch, "stderr")
        is_printed = not fault and not output.exists() and is_in(stdout)
        if is_printed:
            output.write_bytes(stdout.read_bytes())
        log = "\n".join(filter(None, ("" if is_printed else _tail(stdout), _tail(stderr))))
    if fault or not output.is_file() or not output.stat().st_size:
        raise failure(f"{name or shlex.join(command)} {fault or f'gave no {wanted}'}", log)
    return log


def failure(cause: str, log: str) -> InputError:
    return InputError(f"{cause}. Its log ends:\n{log}" if log else f"{cause}, and printed nothing.")
