"""A hash of the code behind each job, since Snakemake does not see edits to imported modules."""

import ast
import hashlib
from functools import cache
from pathlib import Path

from evaluation.layout import CONFIG_FOLDER, IMPORT_ROOT

# Stages before scoring use little of localpp, and are too costly to repeat for every edit to it.
_CORE_USED = {
    "evaluation.simulate.model_tree": (),
    "evaluation.simulate.job": (),
    "evaluation.estimate.job": ("localpp.search.joining",),
    "evaluation.infer.job": ("localpp.search.quartet",),
    "evaluation.infer.bootstrap": ("localpp.search.quartet",),
}
# These reach a job through its task, which Snakemake tracks, or cannot change a result.
_IGNORED = ("evaluation.tasks", "evaluation.settings", "evaluation.layout", "localpp.jit_cache")
_DATA_USED = {
    "evaluation.measure.job": CONFIG_FOLDER / "paper-values.tsv",
    "evaluation.report.page": IMPORT_ROOT / "evaluation/report/page.html",
}


def _file(module: str) -> Path:
    return IMPORT_ROOT / f"{module.replace('.', '/')}.py"


@cache
def _parsed(module: str) -> tuple[str, set[str]]:
    """A module's syntax, which ignores comments and layout, and the names that it imports."""
    syntax = ast.parse(_file(module).read_bytes())
    imported = set()
    for node in ast.walk(syntax):
        if isinstance(node, ast.ImportFrom) and node.module:
            imported |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return ast.dump(syntax), imported


def _reached(module: str) -> set[str]:
    """The modules of its own package that a module imports, directly or not."""
    package, found, pending = module.split(".")[0], set(), [module]
    while pending:
        name = pending.pop()
        is_ours = name.startswith(f"{package}.") and not name.startswith(_IGNORED)
        if is_ours and name not in found and _file(name).exists():
            found.add(name)
            pending += _parsed(name)[1]
    return found


@cache
def source_hash(module: str) -> str:
    if module in _CORE_USED:
        core = {name for start in _CORE_USED[module] for name in _reached(start)}
    else:
        files = (IMPORT_ROOT / "localpp").rglob("*.py")
        core = {".".join(f.relative_to(IMPORT_ROOT).with_suffix("").parts) for f in files}
    digest = hashlib.sha256(_DATA_USED[module].read_bytes() if module in _DATA_USED else b"")
    for name in sorted(_reached(module) | core):
        digest.update(_parsed(name)[0].encode())
    return digest.hexdigest()[:16]
