"""What happens before a run's first job, and after its last."""

import csv
import fcntl
import os
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from evaluation import layout
from evaluation.plan import Plan
from evaluation.programs import check_programs
from localpp import InputError

COMMAND_VARIABLE = "LOCALPP_BENCH_COMMAND"


def shell_prefix() -> str:
    """Defines `job`, which runs this code with this Python, whatever is on the path."""
    root, python = shlex.quote(str(layout.IMPORT_ROOT)), shlex.quote(sys.executable)
    body = f'PYTHONPATH={root}${{PYTHONPATH:+:$PYTHONPATH}} {python} -P -m evaluation.jobs "$@"'
    prefix = f"set -euo pipefail; job() {{ {body}; }}; "
    return prefix.replace("{", "{{").replace("}", "}}")


def _lock(folder: Path) -> None:
    """Unlike Snakemake's lock, this one ends with the process, so a killed run can just resume."""
    descriptor = os.open(folder / "work/lock", os.O_CREAT | os.O_WRONLY, 0o666)
    with suppress(OSError):  # some network file systems have no locks
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: another run is writing here") from None


def _warm_cache() -> None:
    """Compile once, in two halves side by side, so that the jobs need not each do it."""
    commands = [[sys.executable, "-m", "evaluation.warm", half] for half in ("score", "simulate")]
    cache = {k: os.path.abspath(v) for k, v in os.environ.items() if k == "LOCALPP_CACHE" and v}
    started = [
        subprocess.Popen(c, cwd=layout.IMPORT_ROOT, env=os.environ | cache) for c in commands
    ]
    for process in started:
        process.wait()  # a failure will show again, with its log, in the job that it affects


def start(plan: Plan) -> None:
    check_programs(plan.config)
    (plan.folder / "work").mkdir(parents=True, exist_ok=True)
    _lock(plan.folder)
    command = os.environ.get(COMMAND_VARIABLE) or shlex.join(["snakemake", *sys.argv[1:]])
    (plan.folder / layout.COMMAND).write_text(command, encoding="utf-8")
    _warm_cache()


def closing_message(plan: Plan) -> str:
    message = f"Results are in {plan.folder}/; open {plan.folder / layout.REPORT}"
    path = plan.folder / layout.TABLE.format(name="paper_comparison")
    if not plan.config.experiments or not path.exists():
        return message
    with path.open(encoding="utf-8") as file:
        cells = [row["agrees"] for row in csv.DictReader(file, delimiter="\t")]
    agreement = f"\n{cells.count('true')} of {len(cells)} cells agree with the paper."
    return message + agreement * bool(cells)
