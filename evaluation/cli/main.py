"""The commands of `localpp-bench`, and their options."""

import argparse
import os
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from evaluation.cli import provenance
from evaluation.cli.supervisor import run_snakemake
from evaluation.external.machine import processor_name
from evaluation.settings.config import Config
from evaluation.settings.load import PRESETS, checked_settings, laid_over, schema_text
from evaluation.storage import layout
from evaluation.storage.jobs import read_jobs
from evaluation.workflow.lifecycle import COMMAND_VARIABLE
from localpp import InputError, __version__

_SHOWN = 40


def tolerance(text: str) -> float:
    if not 0 <= float(text) <= 100:
        raise argparse.ArgumentTypeError("should be from 0 to 100")
    return float(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="localpp-bench", description="The localpp benchmark.")
    parser.add_argument("--version", action="version", version=f"localpp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    run = command("run", "Run a benchmark into results/. Other options go to Snakemake.")
    run.add_argument("--preset", choices=PRESETS, help="default: quick")
    run.add_argument("--configfile", "--configfiles", metavar="FILE", **several)
    run.add_argument("--profile", help="local, slurm, generic, or a Snakemake profile of your own")

    init = command("init", "Write a config to edit, and the schema that editors check it with.")
    init.add_argument("file", nargs="?", type=Path, default=Path("config.yaml"))
    init.add_argument("--preset", choices=PRESETS, default="quick")

    compare = command("compare", "Compare two runs, in pairs where they share a seed.")
    for name in ("RUN_A", "RUN_B"):
        compare.add_argument(name.lower(), metavar=name, help="a run's folder, or its name")
    compare.add_argument("-o", "--output", type=Path, help="write every measure here, as TSV")

    export = command("export", "Write a run's replicates as Newick files, in the A-200 layout.")
    export.add_argument("run_dir", metavar="RUN_DIR", help="a run's folder, or its name")
    export.add_argument("out", metavar="OUT", type=Path, help="a new or empty folder")

    provenance.add_arguments(command("provenance", "Say which results come from other code."))

    gate = command("regression", "Fail unless a seeded run repeats its baseline.")
    gate.add_argument("--configfile", type=Path, default=PRESETS["regression"])
    gate.add_argument("--baseline", type=Path, default=Path("results/reference/regression"))
    gate.add_argument("--accept", action="store_true", help="make this run the baseline")
    lenient = "pass unless accuracy falls by more than this many percentage points"
    gate.add_argument("--no-worse", type=tolerance, metavar="POINTS", help=lenient)
    gate.add_argument("--one-process", action="store_true", help="the same as --cores 1")

    for starter in (run, gate):
        starter.add_argument("--config", "-C", metavar="KEY=VALUE", **several)
        starter.add_argument("--full-log", action="store_true", help="show it in place of progress")
    return parser


def _run_folder(name: str) -> Path:
    return Path(name) if os.path.isdir(name) else layout.RESULTS / name


def _changes(words: list[str]) -> dict[str, Any]:
    """The values of `--config`, as Snakemake reads them: what is nested stays text."""
    changes: dict[str, Any] = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals:
            raise InputError(f"--config: {word} should be KEY=VALUE")
        try:
            value = yaml.load(text, yaml.BaseLoader)
        except yaml.YAMLError:
            value = text
        changes = laid_over(changes, {key: value})
    return changes


def _run(arguments: argparse.Namespace, others: list[str]) -> int:
    files = [PRESETS[arguments.preset]] if arguments.preset else []
    files += arguments.configfile
    profile = arguments.profile or os.environ.get("SNAKEMAKE_PROFILE")
    if files or not profile or profile in os.listdir(layout.PROFILES):
        settings = checked_settings(files, _changes(arguments.config))
        return run_snakemake(settings, arguments.profile, others, arguments.full_log)
    # A profile of the user's own may name the files.
    changes = ["--config", *arguments.config] if arguments.config else []
    return run_snakemake(None, arguments.profile, [*others, *changes], arguments.full_log)


def _regression(arguments: argparse.Namespace, others: list[str]) -> int:
    from evaluation.measure import gate, no_worse

    settings = checked_settings([arguments.configfile], _changes(arguments.config))
    folder = layout.RESULTS / Config.model_validate(settings).run
    if not arguments.accept and not (arguments.baseline / layout.RECORD).exists():
        raise InputError(f"{arguments.baseline}: there is no baseline; --accept makes one")
    # An earlier run on another processor would pass for this one's, and check nothing.
    if any(job.processor != processor_name() for job in read_jobs(folder)):
        shutil.rmtree(folder / layout.WORK)
    gate.forget_own_programs(folder)
    cores = ["--cores", "1"] if arguments.one_process else []
    if status := run_snakemake(settings, None, [*others, *cores], arguments.full_log):
        return status
    gate.compare_halves(folder)
    if arguments.accept:
        gate.accept(folder, arguments.baseline)
        print(f"{arguments.baseline} is now this run.")
        return 0
    if unchecked := gate.unchecked(arguments.baseline, folder):
        print(f"Not checked, since the baseline lacks them: {'; '.join(unchecked)}.")
    if is_exact := arguments.no_worse is None:
        changes = gate.changes(arguments.baseline, folder)
    else:
        changes = no_worse.setbacks(arguments.baseline, folder, arguments.no_worse)
    if changes:
        print(*changes, "FAILED. If the change is meant, accept it with --accept.", sep="\n")
        return 1
    print(f"The run {'matches' if is_exact else 'is no worse than'} the baseline.")
    return 0


def _init(arguments: argparse.Namespace) -> None:
    with arguments.file.open("xb") as file:
        file.write(PRESETS[arguments.preset].read_bytes())
    if not (schema := arguments.file.with_name("schema.json")).exists():
        schema.write_text(schema_text(), encoding="utf-8")
    print(f"Edit it, then: localpp-bench run --configfile {shlex.quote(str(arguments.file))}")


def _compare(arguments: argparse.Namespace) -> None:
    from evaluation.measure.compare import compare_runs
    from evaluation.storage.records import write_table

    table = compare_runs(_run_folder(arguments.run_a), _run_folder(arguments.run_b))
    if arguments.output:
        write_table(table, arguments.output)
    counts = ", ".join(f"{n} {verdict}" for verdict, n in table.verdict.value_counts().items())
    pairing = "paired, on shared replicates" if table.paired.all() else "unpaired: the seeds differ"
    print(f"B against A, {len(table)} measures ({pairing}): {counts}.")
    clear = table[~table.verdict.isin(["same", "unclear"])].drop(columns=["paired", "replicates"])
    if clear.empty:
        print("No measure differs by more than chance explains.")
        return
    print("These differ by more than chance explains, at 5% for the table as a whole:")
    print(clear.head(_SHOWN).to_string(index=False, na_rep="", float_format="{:.4g}".format))
    if len(clear) > _SHOWN:
        print(f"... and {len(clear) - _SHOWN} more; -o writes them all.")


def _export(arguments: argparse.Namespace) -> None:
    from evaluation.cli.export import export_run

    count = export_run(_run_folder(arguments.run_dir), arguments.out)
    print(f"Wrote {count:,} folders. Their glob is {arguments.out}/*/*")


_STARTERS = {"run": _run, "regression": _regression}
_OTHER_COMMANDS = {
    "init": _init,
    "compare": _compare,
    "export": _export,
    "provenance": provenance.run,
}


def main(argv: Sequence[str]) -> int:
    parser = _parser()
    arguments, others = parser.parse_known_args(argv)
    if others and arguments.command not in _STARTERS:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    os.environ[COMMAND_VARIABLE] = shlex.join(["localpp-bench", *argv])
    try:
        if arguments.command in _STARTERS:
            return _STARTERS[arguments.command](arguments, others)
        _OTHER_COMMANDS[arguments.command](arguments)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"error: {error.filename}: {error.strerror}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
