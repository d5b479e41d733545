"""Finding and running other programs."""

import importlib.util
import shlex
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from evaluation.settings.config import Config, External
from localpp import InputError

_EXECUTABLES = {
    "fasttree": ("VeryFastTree", "veryfasttree", "FastTree", "fasttree"),
    "raxml": ("raxmlHPC-AVX2", "raxmlHPC-AVX", "raxmlHPC-SSE3", "raxmlHPC"),
    "iqtree": ("iqtree3", "iqtree2", "iqtree"),
}
_REMEDIES = {
    "fasttree": "install localpp's extra `ml`, or run: pip install veryfasttree",
    "raxml": "install RAxML 8 (raxmlHPC)",
    "iqtree": "install IQ-TREE 2 or later",
}
_LOG_TAIL = 3000


@cache
def find(estimator: str) -> str:
    if estimator == "fasttree" and importlib.util.find_spec("veryfasttree"):
        from veryfasttree import VFT_BINARY

        return str(VFT_BINARY)
    if found := next(filter(None, map(shutil.which, _EXECUTABLES[estimator])), None):
        return found
    raise InputError(f"the program for `{estimator}` was not found; {_REMEDIES[estimator]}")


@cache
def cores_needed(estimator: str) -> int:
    """Plain `raxmlHPC` may be Debian's launcher of a threaded build, which takes at least two."""
    sequential = _EXECUTABLES["raxml"][:-1]
    return 2 if estimator == "raxml" and not any(map(shutil.which, sequential)) else 1


def check_programs(config: Config) -> None:
    """Refuse a run that would fail, perhaps hours later, for want of a program."""
    for experiment in config.experiments.values():
        estimators = {treatment.estimator for treatment in experiment.gene_trees.values()}
        if "concatenation" in experiment.species_trees:
            estimators.add("fasttree")
        for estimator in sorted(estimators - {"nj"}):
            find(estimator)
        used = {*experiment.species_trees, *(s.support for s in experiment.scoring.values())}
        for name in sorted(used & config.external.keys()):
            program = shlex.split(config.external[name].command)[0]
            if not shutil.which(program):
                raise InputError(f"external.{name}: the program {program} was not found")


def run_program(words: Sequence[object], output: Path, folder: Path | None = None) -> None:
    """Run a program that should write `output`, or else print it. A failure shows its log."""
    command = list(map(str, words))
    try:
        done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise InputError(f"{command[0]}: cannot run it: {error.strerror}") from None
    is_printed = not output.exists() and done.stdout.rstrip().endswith(b";")
    if is_printed:
        output.write_bytes(done.stdout)
    if done.returncode or not output.exists() or not output.stat().st_size:
        log = (done.stdout + done.stderr).decode(errors="replace")[-_LOG_TAIL:]
        fault = f"failed with status {done.returncode}" if done.returncode else "gave no tree"
        raise InputError(f"{shlex.join(command)} {fault}. Its log ends:\n{log}")


def run_external(external: External, values: Mapping[str, object], output: Path) -> None:
    """Placeholders are filled in word by word, so no value is ever read as shell syntax."""
    words = shlex.split(external.command)
    for name, value in {**values, "output": output}.items():
        words = [word.replace(f"{{{name}}}", str(value)) for word in words]
    run_program(words, output)
