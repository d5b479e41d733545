"""A hash of a job's settings and of the code behind it, which Snakemake cannot see."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path

from evaluation.external.programs import version_of
from evaluation.settings.tasks import Task
from evaluation.storage.layout import CONFIG_FOLDER, IMPORT_ROOT
from evaluation.workflow.syntax import spelt

# It only passes names on. A job depends on the homes of the names that it takes, not on all.
_FACADE = "localpp"
# Settings reach a job through its task, and the rest cannot change a result.
_IGNORED = ("evaluation.settings.", "evaluation.storage.layout", "localpp.compiling.shortcuts")
_NEVER_IGNORED = ("evaluation.settings.seeds",)
_LIBRARIES = ("numpy", "numba", "scipy")  # whose random streams and arithmetic may change
_DATA_READ_BY = {
    "evaluation.external.functions": (IMPORT_ROOT / "evaluation/external", "caller.py"),
    "evaluation.simulate.avian_lengths": (CONFIG_FOLDER, "avian-lengths.tsv"),
    "evaluation.measure.paper": (CONFIG_FOLDER, "paper-values*.tsv"),
    "evaluation.real_data.paper": (CONFIG_FOLDER, "paper-biology.tsv"),
    "localpp.output.calibration_page": (IMPORT_ROOT / "localpp/output", "calibration_page.html"),
    "evaluation.report.findings": (CONFIG_FOLDER, "paper-findings.txt"),
    "evaluation.report.page": (IMPORT_ROOT / "evaluation/report", "page.*"),
}


def _file(module: str) -> Path | None:
    stem = IMPORT_ROOT / module.replace(".", "/")
    return next(filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py")), None)


@cache
def _syntax(module: str) -> ast.Module:
    """Comments and layout are not in it."""
    file = _file(module)
    return ast.parse(file.read_bytes() if file else "")


def _names_taken(module: str) -> Iterator[tuple[str, str]]:
    """Each name that a module takes from another, with that other."""
    for node in ast.walk(_syntax(module)):
        if isinstance(node, ast.ImportFrom) and node.module:
            yield from ((node.module, alias.name) for alias in node.names)
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "localpp":
            yield "localpp", node.attr


@cache
def _imports(module: str) -> set[str]:
    found = set()
    for source, name in _names_taken(module):
        if source == _FACADE:
            found |= {home for home, offered in _names_taken(source) if offered == name}
        else:
            found.add(source)
        found.add(f"{source}.{name}")  # it may be a module itself
    return {
        name
        for name in found
        if _file(name) and (name in _NEVER_IGNORED or not name.startswith(_IGNORED))
    }


def modules_behind(roots: Iterable[str]) -> set[str]:
    found, pending = set(), list(roots)
    while pending:
        if (module := pending.pop()) not in found:
            found.add(module)
            pending += _imports(module)
    return found


@cache
def _code_hash(roots: tuple[str, ...]) -> str:
    digest = hashlib.sha256(repr(list(map(version, _LIBRARIES))).encode())
    for module in sorted(modules_behind(roots)):
        digest.update(spelt(_syntax(module)).encode())
        if module in _DATA_READ_BY:
            folder, pattern = _DATA_READ_BY[module]
            for file in sorted(folder.glob(pattern)):
                digest.update(file.read_bytes())
    return digest.hexdigest()


def fingerprint(module: str, task: Task) -> str:
    calls = [(method.function, method.arguments) for method in task.methods]
    code = _code_hash((module, *(method.module for method in task.methods)))
    programs = [version_of(method.program) for method in task.methods if method.program]
    return hashlib.sha256(
        f"{code} {calls} {programs} {task.model_dump_json()}".encode()
    ).hexdigest()
