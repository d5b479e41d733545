"""What happens before a run's first job, and after its last."""

import csv
import fcntl
import os
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from evaluation.external.programs import find
from evaluation.settings.config import Config
from evaluation.settings.methods import ESTIMATORS, species_tree_method
from evaluation.storage import layout
from evaluation.workflow.plan import Plan
from localpp import InputError
from localpp.base.errors import counted

COMMAND_VARIABLE = "LOCALPP_BENCH_COMMAND"


def shell_prefix() -> str:
    """Defines `job`, which runs this code with this Python, whatever is on the path."""
    root, python = shlex.quote(str(layout.IMPORT_ROOT)), shlex.quote(sys.executable)
    path = f"PYTHONPATH={root}${{PYTHONPATH:+:$PYTHONPATH}}"
    # An order may be longer than an argument can be.
    body = f'{path} {python} -P -m evaluation.workflow.job <<<"$1"'
    prefix = f"set -euo pipefail; job() {{ {body}; }}; "
    return prefix.replace("{", "{{").replace("}", "}}")


def check_programs(config: Config) -> None:
    """Refuse a run that would fail, perhaps hours later, for want of a program."""
    for design in config.experiments.values():
        estimators = [ESTIMATORS[treatment.estimator] for treatment in design.gene_trees.values()]
        for method in (*estimators, *map(species_tree_method, design.species_trees)):
            if method.program:
                find(method.program)
        used = {*design.species_trees, *(scoring.support for scoring in design.scoring.values())}
        for name in sorted(used & config.external.keys()):
            program = shlex.split(config.external[name].command)[0]
            if not shutil.which(program):
                raise InputError(f"external.{name}: the program {program} was not found")


def _lock(folder: Path) -> None:
    """Unlike Snakemake's lock, this one ends with the process, so a killed run can just resume."""
    descriptor = os.open(folder / layout.WORK / "lock", os.O_CREAT | os.O_WRONLY, 0o666)
    with suppress(OSError):  # some network file systems have no locks
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: another run is writing here") from None


def _warm_cache(config: Config) -> None:
    """Compile once, in two halves side by side, so that the jobs need not each do it."""
    estimators = {
        treatment.estimator
        for design in config.experiments.values()
        for treatment in design.gene_trees.values()
        if treatment.has_sequences and not ESTIMATORS[treatment.estimator].program
    }
    cache = {k: os.path.abspath(v) for k, v in os.environ.items() if k == "LOCALPP_CACHE" and v}
    started = [
        subprocess.Popen(
            [sys.executable, "-m", "evaluation.workflow.warm", *half],
            cwd=layout.IMPORT_ROOT,
            env=os.environ | cache,
            stderr=subprocess.DEVNULL,
        )
        for half in (["species-trees"], ["gene-trees", *sorted(estimators)])
    ]
    for process in started:
        process.wait()  # a failure will show again, with its log, in the job that it affects


def start(plan: Plan) -> None:
    check_programs(plan.config)
    (plan.folder / layout.WORK).mkdir(parents=True, exist_ok=True)
    _lock(plan.folder)
    command = os.environ.get(COMMAND_VARIABLE) or shlex.join(["snakemake", *sys.argv[1:]])
    (plan.folder / layout.COMMAND).write_text(command, encoding="utf-8")
    _warm_cache(plan.config)


def _rows(folder: Path, table: str) -> list[dict[str, str]]:
    path = folder / layout.TABLE.format(name=table)
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def closing_message(folder: Path) -> str:
    """It ends with the report's path."""
    if not (folder / layout.REPORT).exists():
        return f"The files that were asked for are in {folder}/"
    lines = []
    if cells := [row["consistent"] for row in _rows(folder, "paper_comparison")]:
        lines.append(
            f"{cells.count('true')} of {len(cells)} values are consistent with the paper's."
        )
    if failures := _rows(folder, "failures"):
        lines.append(f"{counted(len(failures), 'call')} of a method failed; the report shows why.")
    if notes := list(dict.fromkeys(row["message"] for row in _rows(folder, "left_out"))):
        lines += [f"Note: {note}" for note in notes[:5]]
    return "\n".join([*lines, f"Results are in {folder}/; open {folder / layout.REPORT}"])
