"""Finding the programs that built-in methods run."""

import importlib.util
import shutil
from functools import cache
from pathlib import Path

from evaluation.settings.methods import FASTTREE, Program
from localpp import InputError


@cache
def find(program: Program) -> str:
    if program == FASTTREE and importlib.util.find_spec("veryfasttree"):
        from veryfasttree import VFT_BINARY

        return str(VFT_BINARY)
    if found := next(filter(None, map(shutil.which, program.executables)), None):
        return found
    raise InputError(f"the program for `{program.name}` was not found; {program.remedy}")


def cores_needed(program: Program) -> int:
    """A dry run may lack the program; a real one is refused before it starts."""
    found = next(filter(None, map(shutil.which, program.executables)), "")
    return 2 if Path(found).name in program.needs_two_cores else 1
