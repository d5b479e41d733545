"""`localpp-bench provenance`: which stored results come from other code than this."""

import argparse
import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from evaluation.report import provenance
from evaluation.storage import layout
from evaluation.storage.checksums import digest
from localpp import InputError
from localpp.base.errors import counted

_SCRIPTS = ("benchmarks",)  # they make the tables that belong to no run
_THIS_CODE = "this code"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        metavar="PATH",
        nargs="*",
        type=Path,
        default=[layout.RESULTS / "reference"],
        help="runs, tables, or folders of them; default: results/reference",
    )
    parser.add_argument(
        "--record", action="store_true", help="note that this code has just made these tables"
    )


def _results_in(path: Path) -> Iterator[Path]:
    """Each run's folder, and each table outside one."""
    if (path / layout.RECORD).exists() or (path.suffix == ".tsv" and path.is_file()):
        yield path
    elif path.is_dir():
        for part in sorted(path.iterdir()):
            yield from _results_in(part)


def _note_beside(table: Path) -> Path:
    return table.with_suffix(".code.json")


def _record(tables: list[Path]) -> None:
    from evaluation.storage.records import FORMAT_VERSION, write_text

    if others := [path for path in tables if path.suffix != ".tsv" or not path.is_file()]:
        raise InputError(f"{others[0]}: --record takes .tsv files; a run records its own code")
    code = provenance.code_record(_SCRIPTS)
    for table in tables:
        note = {"format": FORMAT_VERSION, "table": digest(table), "code": code}
        write_text(json.dumps(note, indent=1) + "\n", _note_beside(table))


def _recorded(code: dict[str, Any], folders: Sequence[str]) -> str:
    if code.get("sources") == provenance.sources_hash(folders):
        return _THIS_CODE
    if not code.get("commit"):
        return f"other code: sources {code.get('sources', ''):.12}"
    return f"other code: commit {code['commit']:.7}{', modified' if code.get('modified') else ''}"


def _unrecorded(file: Path, folders: Sequence[str]) -> str:
    """History can show that a result is older than this code, but never that this code made it."""
    commit = provenance.last_commit_of(file)
    if commit and (changed := provenance.sources_changed_since(commit, folders)):
        since = counted(len(changed), "source file has", "source files have")
        return f"other code: committed in {commit:.7}, and {since} changed since"
    return "unknown code: it has no record"


def _origin(result: Path) -> str:
    from evaluation.storage.records import read_run

    if result.is_dir():
        code = read_run(result / layout.RECORD).get("code")
        return _recorded(code, ()) if code else _unrecorded(result / layout.RECORD, ())
    note = read_run(_note_beside(result)) if _note_beside(result).exists() else {}
    if note.get("table") != digest(result):
        return _unrecorded(result, _SCRIPTS)
    return _recorded(note.get("code", {}), _SCRIPTS)


def run(arguments: argparse.Namespace) -> None:
    for path in arguments.paths:
        os.stat(path)  # its error names the path
    if arguments.record:
        _record(arguments.paths)
    origins = {str(r): _origin(r) for path in arguments.paths for r in _results_in(path)}
    if not origins:
        raise InputError(f"{arguments.paths[0]}: there is no run and no table here")
    for name, origin in origins.items():
        print(f"{name:{max(map(len, origins))}}  {origin}")
    current = list(origins.values()).count(_THIS_CODE)
    print(f"From this code: {current} of {len(origins)}.")
