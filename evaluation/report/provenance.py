"""Which code this is: a hash of the sources, and the commit where there is one."""

import hashlib
import json
import subprocess
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from evaluation.storage import layout
from evaluation.storage.checksums import digest, files_in

_PACKAGES = ("localpp", "evaluation", "snakemake_logger_plugin_localpp")
_SUFFIXES = (".py", ".smk", ".html", ".css", ".js", ".rst", ".tsv")


def source_files(more_folders: Sequence[str] = ()) -> dict[str, Path]:
    """The code and the tables that it reads, by their names in a checkout, also in a wheel."""
    root = layout.IMPORT_ROOT
    files = {"Snakefile": layout.SNAKEFILE, "localpp_bench.py": root / "localpp_bench.py"}
    files |= {f"config/{file.name}": file for file in layout.CONFIG_FOLDER.glob("[!.]*.tsv")}
    for folder in (*_PACKAGES, *more_folders):
        found = (file for file in files_in(root / folder) if file.suffix in _SUFFIXES)
        # A wheel has the config's tables inside a package, and they are named above.
        found = (file for file in found if file.parent != layout.CONFIG_FOLDER)
        files |= {file.relative_to(root).as_posix(): file for file in found}
    return dict(sorted(files.items()))


def sources_hash(more_folders: Sequence[str] = ()) -> str:
    """The SHA-256 of what `sha256sum` prints for the sources, in the order of their names."""
    lines = (f"{digest(file)}  {name}\n" for name, file in source_files(more_folders).items())
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def _git(*words: str) -> str | None:
    """None outside a checkout of ours: a user's own repository may hold the environment."""
    if not (layout.IMPORT_ROOT / ".git").exists():
        return None
    command = ["git", "--no-optional-locks", "-C", str(layout.IMPORT_ROOT), *words]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def _installed_commit() -> str | None:
    """pip notes it on installing from a git URL."""
    for installed in metadata.distributions(name="localpp", path=[str(layout.IMPORT_ROOT)]):
        origin = json.loads(installed.read_text("direct_url.json") or "{}")
        if commit := origin.get("vcs_info", {}).get("commit_id"):
            return str(commit)
    return None


def _git_patterns(more_folders: Sequence[str]) -> list[str]:
    code = [f"{folder}/*{end}" for folder in (*_PACKAGES, *more_folders) for end in _SUFFIXES]
    return ["--", *code, "Snakefile", "localpp_bench.py", ":(glob)config/*.tsv"]


def code_record(more_folders: Sequence[str] = ()) -> dict[str, Any]:
    """`modified` says whether the sources differ from the commit's, and is None if unknown."""
    changes = _git("status", "--porcelain", "--untracked-files=all", *_git_patterns(more_folders))
    return {
        "commit": _git("rev-parse", "--verify", "HEAD") or _installed_commit(),
        "modified": None if changes is None else bool(changes),
        "sources": sources_hash(more_folders),
    }


def last_commit_of(file: Path) -> str | None:
    """None unless the file is committed as it stands."""
    if _git("status", "--porcelain", "--", str(file.resolve())) != "":
        return None
    return _git("log", "-1", "--format=%H", "--", str(file.resolve())) or None


def sources_changed_since(commit: str, more_folders: Sequence[str] = ()) -> list[str]:
    names = _git("diff", "--name-only", "--end-of-options", commit, *_git_patterns(more_folders))
    return (names or "").splitlines()
