"""The `localpp-bench` command."""

import argparse
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from evaluation import layout
from evaluation.lifecycle import COMMAND_VARIABLE
from evaluation.settings.load import read_config, read_yaml, schema_text
from localpp import InputError, __version__

PRESETS = {
    "quick": "config.yaml",
    **{n: f"{n}.yaml" for n in ("paper", "paper-ml", "error-models", "studies", "regression")},
}
_SIZING = re.compile(r"-[a-z]*[cj]|--cores|--jobs")
_SHOWN = 40


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="localpp-bench", description="The localpp benchmark.")
    parser.add_argument("--version", action="version", version=f"localpp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    run = command("run", "Run a benchmark into results/. Other options go to Snakemake.")
    run.add_argument("--preset", choices=PRESETS, help="default: quick")
    run.add_argument("--configfile", nargs="+", action="extend", default=[], metavar="FILE")
    run.add_argument("--profile", help="local, slurm, generic, or a Snakemake profile of your own")

    init = command("init", "Write a config to edit, and the schema that editors check it with.")
    init.add_argument("file", nargs="?", type=Path, default=Path("config.yaml"))
    init.add_argument("--preset", choices=PRESETS, default="quick")

    compare = command("compare", "Compare two runs, in pairs where they share a seed.")
    for name in ("RUN_A", "RUN_B"):
        compare.add_argument(name.lower(), metavar=name, help="a run's folder, or its name")
    compare.add_argument("-o", "--output", type=Path, help="write every measure here, as TSV")

    gate = command("regression", "Fail unless a seeded run repeats its baseline.")
    gate.add_argument("--configfile", type=Path, default=layout.CONFIG_FOLDER / "regression.yaml")
    gate.add_argument("--baseline", type=Path, default=Path("results/reference/regression"))
    gate.add_argument("--accept", action="store_true", help="make this run the baseline")
    return parser


def _snakemake(files: Sequence[str | Path], profile: str | None, others: list[str]) -> int:
    options: list[str | Path] = ["--snakefile", layout.SNAKEFILE]
    if files:
        options = ["--configfile", *files, *options]
    if profile:
        own = layout.CONFIG_FOLDER / "profiles" / profile
        options += ["--profile", own if own.is_dir() and not os.path.isdir(profile) else profile]
    elif not any(map(_SIZING.match, others)):
        options += ["--cores", "all"]
    return subprocess.call([sys.executable, "-m", "snakemake", *options, *others])


def _run(arguments: argparse.Namespace, others: list[str]) -> int:
    preset = [layout.CONFIG_FOLDER / PRESETS[arguments.preset]] if arguments.preset else []
    for file in arguments.configfile:
        read_yaml(file)
    return _snakemake([*preset, *arguments.configfile], arguments.profile, others)


def _init(arguments: argparse.Namespace) -> int:
    with arguments.file.open("xb") as file:
        file.write((layout.CONFIG_FOLDER / PRESETS[arguments.preset]).read_bytes())
    if not (schema := arguments.file.with_name("schema.json")).exists():
        schema.write_text(schema_text(), encoding="utf-8")
    print(f"Edit it, then: localpp-bench run --configfile {shlex.quote(str(arguments.file))}")
    return 0


def _compare(arguments: argparse.Namespace) -> int:
    from evaluation.measure.compare import compare_runs
    from evaluation.records import write_table

    names = (arguments.run_a, arguments.run_b)
    table = compare_runs(*(Path(n) if os.path.isdir(n) else Path("results", n) for n in names))
    if arguments.output:
        write_table(table, arguments.output)
    counts = ", ".join(f"{n} {verdict}" for verdict, n in table.verdict.value_counts().items())
    pairing = "paired, on shared replicates" if table.paired.all() else "unpaired: the seeds differ"
    print(f"B against A, {len(table)} measures ({pairing}): {counts}.")
    clear = table[~table.verdict.isin(["same", "unclear"])].drop(columns=["paired", "replicates"])
    if len(clear):
        print("Changes whose 95% interval excludes zero (about 1 in 20 does so by chance):")
        print(clear.head(_SHOWN).to_string(index=False, na_rep="", float_format="{:.4g}".format))
    if len(clear) > _SHOWN:
        print(f"... and {len(clear) - _SHOWN} more; -o writes them all.")
    return 0


def _regression(arguments: argparse.Namespace, others: list[str]) -> int:
    from evaluation.measure import gate

    folder = Path("results", read_config(arguments.configfile).run)
    if not arguments.accept and not (arguments.baseline / layout.RECORD).exists():
        raise InputError(f"{arguments.baseline}: there is no baseline; --accept makes one")
    if status := _snakemake([arguments.configfile], None, [*others, "--quiet", "rules", "host"]):
        return status
    if arguments.accept:
        gate.accept(folder, arguments.baseline)
        print(f"{arguments.baseline} is now this run.")
        return 0
    if changes := gate.changes(arguments.baseline, folder):
        print(*changes, "FAILED. If the change is meant, accept it with --accept.", sep="\n")
        return 1
    print("Every measure and every branch matches the baseline.")
    return 0


def main(argv: Sequence[str]) -> int:
    parser = _parser()
    arguments, others = parser.parse_known_args(argv)
    if others and arguments.command in ("init", "compare"):
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    os.environ[COMMAND_VARIABLE] = shlex.join(["localpp-bench", *argv])
    try:
        if arguments.command in ("run", "regression"):
            return (_run if arguments.command == "run" else _regression)(arguments, others)
        return (_init if arguments.command == "init" else _compare)(arguments)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
    except OSError as error:
        print(f"error: {error.filename}: {error.strerror}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1


def run() -> None:
    sys.exit(main(sys.argv[1:]))


if __name__ == "__main__":
    run()
