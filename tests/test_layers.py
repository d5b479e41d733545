"""The folders import one way, and each axis of variation is spelt once."""

import ast
import pkgutil
import re
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest

import localpp
from evaluation.settings import methods
from tests.evaluation.conftest import ROOT

# Each may import only from those before it.
LAYERS = {
    "localpp": [
        "base",
        "compiling",
        "trees",
        "sequences",
        "reading",
        "genes",
        "counting",
        "statistics",
        "search",
        "simulation",
        "estimation",
        "scoring",
        "calibration",
        "bootstrapping",
        "output",
        "api",
        "cli",
    ],
    "evaluation": [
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
    ],
}
TABLES = (
    methods.ESTIMATORS,
    methods.SPECIES_TREE_METHODS,
    methods.SUPPORTS,
    methods.LENGTH_METHODS,
)


def nodes_in(folder):
    return ((f, node) for f in folder.rglob("*.py") for node in ast.walk(ast.parse(f.read_text())))


def imports_in(folder):
    """Each file with the dotted name of something that it imports, at its top or in a function."""
    for file, node in nodes_in(folder):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                yield file, f"{getattr(node, 'module', '')}.{alias.name}".strip(".")


def layers_imported_by(folder, package):
    return {name.split(".")[1] for _, name in imports_in(folder) if name.startswith(f"{package}.")}


@pytest.mark.parametrize("package", LAYERS)
def test_every_module_lies_in_a_layer(package):
    names = {path.name for path in (ROOT / package).iterdir() if not path.name.startswith("__")}
    assert names - {"py.typed"} == set(LAYERS[package])


@pytest.mark.parametrize(("package", "layer"), [(p, name) for p in LAYERS for name in LAYERS[p]])
def test_a_layer_imports_only_from_those_before_it(package, layer):
    allowed = LAYERS[package][: LAYERS[package].index(layer) + 1]
    assert layers_imported_by(ROOT / package / layer, package) <= {*allowed, "__version__"}


@pytest.mark.parametrize("package", LAYERS)
def test_no_modules_import_each_other_in_a_cycle(package):
    graph = defaultdict(set)
    for file, name in imports_in(ROOT / package):
        module = ".".join(file.relative_to(ROOT).with_suffix("").parts)
        graph[module] |= {name, name.rpartition(".")[0]}
    assert len(list(TopologicalSorter(graph).static_order())) > 100


def test_the_benchmark_reaches_at_most_a_dozen_modules_besides_the_public_api():
    sources = [
        *ROOT.glob("evaluation/**/*.py"),
        *ROOT.glob("evaluation/**/*.smk"),
        ROOT / "Snakefile",
    ]
    text = "\n".join(file.read_text() for file in sources)
    reached = set(re.findall(r"(?m)^\s*(?:from|import) (localpp\.[\w.]+)", text))
    assert 0 < len(reached) <= 12, sorted(reached)
    # `from localpp.trees import edit` would hide several behind one name.
    assert [name for name in reached if (ROOT / name.replace(".", "/")).is_dir()] == []
    names = {
        name.split(".")[1]
        for _, name in imports_in(ROOT / "evaluation")
        if re.fullmatch(r"localpp\.\w+", name)
    }
    assert names <= {*localpp.__all__, "__version__"}


def test_the_core_does_not_import_the_benchmark():
    assert "score" in layers_imported_by(ROOT / "evaluation/score", "evaluation")
    assert not layers_imported_by(ROOT / "localpp", "evaluation")


@pytest.mark.parametrize("name", ["mlbs", "njst", "concatenation", "likelihood"])
def test_a_methods_name_stands_only_in_its_table(name):
    files = {
        f.name for f, node in nodes_in(ROOT / "evaluation") if getattr(node, "value", None) == name
    }
    # A method may also use its name for its own random stream.
    assert files - {f"{name}.py"} == {"methods.py"}


def test_every_entry_names_a_function():
    for table in TABLES:
        assert all(callable(pkgutil.resolve_name(entry.function)) for entry in table.values())


def test_only_snakemakes_public_interfaces_are_used():
    imported = {name for _, name in imports_in(ROOT / "evaluation") if "snakemake." in name}
    assert imported == {"snakemake.cli.main"}
    rules = "".join(f.read_text() for f in [ROOT / "Snakefile", *ROOT.glob("evaluation/rules/*")])
    # The folder, two settings objects of Snakemake's API, and whether this is a cluster job.
    allowed = {"basedir", "config_settings", "output_settings", "is_main_process"}
    assert set(re.findall(r"(?<![\w./])workflow\.(\w+)", rules)) == allowed
