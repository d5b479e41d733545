"""The folders import one way, and each axis of variation is spelt once."""

import ast
import pkgutil

import pytest

from evaluation.settings import methods
from tests.benchmark.conftest import ROOT

# Each may import only from those before it.
LAYERS = [
    "trees",
    "storage",
    "settings",
    "external",
    "simulate",
    "estimate",
    "infer",
    "score",
    "measure",
    "real_data",
    "report",
    "workflow",
    "rules",
    "cli",
    "fit",
]
PACKAGE = ROOT / "evaluation"
TABLES = (
    methods.ESTIMATORS,
    methods.SPECIES_TREE_METHODS,
    methods.SUPPORTS,
    methods.LENGTH_METHODS,
)


def nodes_in(folder):
    return ((f, node) for f in folder.rglob("*.py") for node in ast.walk(ast.parse(f.read_text())))


def layers_imported_by(folder):
    for _, node in nodes_in(folder):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                top, *rest = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                if top == "evaluation":
                    yield rest[0]


def test_every_module_lies_in_a_layer():
    assert {path.name for path in PACKAGE.iterdir()} - {"__init__.py", "__pycache__"} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_before_it(layer):
    assert set(layers_imported_by(PACKAGE / layer)) <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_the_core_does_not_import_the_benchmark():
    assert "score" in layers_imported_by(PACKAGE / "score")
    assert not list(layers_imported_by(ROOT / "localpp"))


@pytest.mark.parametrize("name", ["mlbs", "njst", "concatenation", "likelihood"])
def test_a_methods_name_stands_only_in_its_table(name):
    files = {f.name for f, node in nodes_in(PACKAGE) if getattr(node, "value", None) == name}
    # A method may also use its name for its own random stream.
    assert files - {f"{name}.py"} == {"methods.py"}


def test_every_entry_names_a_function():
    for table in TABLES:
        assert all(callable(pkgutil.resolve_name(entry.function)) for entry in table.values())
