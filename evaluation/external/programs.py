"""Finding the programs that built-in methods run."""

import importlib.util
import re
import shutil
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path

from evaluation.external.machine import processor
from evaluation.settings.methods import FASTTREE, Program
from localpp import InputError

# What a build needs of the processor, by the end of its name.
_FEATURES_NEEDED = {"AVX2": {"+avx2", "+fma"}, "AVX": {"+avx"}, "SSE3": {"+sse3"}}


def _can_run(executable: str) -> bool:
    needed = _FEATURES_NEEDED.get(executable.rpartition("-")[2], set())
    return not needed or needed <= set(processor()[1].split(","))


@cache
def _located(program: Program) -> str | None:
    if program == FASTTREE and importlib.util.find_spec("veryfasttree"):
        from veryfasttree import VFT_BINARY

        return str(VFT_BINARY)
    present = (name for name in program.executables if shutil.which(name) and _can_run(name))
    return next(map(shutil.which, present), None)


def find(program: Program) -> str:
    if found := _located(program):
        return found
    raise InputError(f"the program for `{program.name}` was not found; {program.remedy}")


@cache
def version_of(program: Program) -> str:
    """Its name and number as it prints them. A dry run may lack it; a real one is refused."""
    if found := _located(program):
        with suppress(OSError, subprocess.TimeoutExpired):
            command = [found, program.version_option]
            done = subprocess.run(command, input=b"", capture_output=True, timeout=60)
            said = (done.stdout + done.stderr).decode(errors="replace")
            if named := re.search(r"(\w*FastTree|RAxML|IQ-TREE)\D*(\d+(?:\.\d+)+)", said):
                return f"{named[1]} {named[2]}"
    return "unknown"


def cores_needed(program: Program) -> int:
    return 2 if Path(_located(program) or "").name in program.needs_two_cores else 1
