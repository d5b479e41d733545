"""The code that is declared for each rule covers what its jobs can import."""

import ast
import re
from functools import cache

import pytest

import localpp
from evaluation.settings import methods
from evaluation.workflow.task_files import SOURCES
from tests.evaluation.conftest import ROOT

RULES = "".join(file.read_text() for file in ROOT.glob("evaluation/rules/*.smk"))
MODULES = re.findall(r'(?s)task_file\("(\w+)"\).*?"\{params.run\} ([\w.]+)', RULES)
# Those that a job imports by name, from the tables of methods.
METHODS = {
    "estimate": methods.Estimator,
    "infer": methods.SpeciesTreeMethod,
    "score": (methods.Support, methods.LengthMethod),
}


def file_of(module):
    stem = ROOT / module.replace(".", "/")
    return next((f for f in (stem.with_suffix(".py"), stem / "__init__.py") if f.is_file()), None)


@cache
def imports_of(module):
    """At its top or in a function. A public name of the library counts as its own module."""
    taken = set()
    for node in ast.walk(ast.parse(file_of(module).read_text())):
        if isinstance(node, ast.ImportFrom):
            taken |= {(node.module, alias.name) for alias in node.names}
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "localpp":
            taken.add(("localpp", node.attr))
    found = {module.rpartition(".")[0]}
    for source, name in taken:
        is_public = source == "localpp" and name in localpp.__all__
        found |= {getattr(localpp, name).__module__} if is_public else {source, f"{source}.{name}"}
    return {name for name in found - {"", "localpp", "evaluation"} if file_of(name)}


def method_modules(rule):
    values = vars(methods).values()
    entries = [*values, *(e for table in values if isinstance(table, dict) for e in table.values())]
    return [entry.module for entry in entries if isinstance(entry, METHODS.get(rule, ()))]


def is_declared(rule, file):
    return any(file.is_relative_to(source) for source in SOURCES[rule])


def test_every_rule_declares_sources_that_exist():
    assert {rule for rule, _ in MODULES} == set(SOURCES)
    assert all(source.exists() for sources in SOURCES.values() for source in sources)


@pytest.mark.parametrize(("rule", "module"), MODULES)
def test_the_sources_cover_the_imports(rule, module):
    reached, pending = set(), [module, *method_modules(rule)]
    while pending:
        if (name := pending.pop()) not in reached:
            reached.add(name)
            pending += imports_of(name)
    assert len(reached) > 10
    assert not {name for name in reached if not is_declared(rule, file_of(name))}


@pytest.mark.parametrize("rule", ["model_tree", "simulate", "estimate"])
def test_an_edit_to_the_posteriors_repeats_no_simulation(rule):
    assert not is_declared(rule, ROOT / "localpp/statistics/posterior.py")
