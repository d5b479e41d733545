"""On data with no signal, no method does better than chance, however it reads its input."""

import sys
from pathlib import Path

import pytest

from evaluation.settings.methods import SPECIES_TREE_METHODS
from evaluation.storage.records import read_table
from evaluation.workflow.lifecycle import closing_message
from tests.evaluation.conftest import run_here, tiny

# Pairs up the names of a file in the order in which they stand.
PAIRING = """
import re, sys
names = list(dict.fromkeys(re.findall(r"s\\d+", open(sys.argv[1]).read())))
while len(names) > 1:
    names = [f"({a},{b})" for a, b in zip(names[::2], names[1::2])]
print(names[0] + ";")
"""
CHEATS = {
    f"by-{name}": {"command": f"{sys.executable} -S pair.py {{{name}}} {{genes}}"}
    for name in ("mapping", "astral_mapping", "genes")
}
# A random tree of 32 taxa has about 1 in 100 of another's branches.
CHANCE = 93


def balanced(length):
    clades = [f"s{number}" for number in range(32)]
    while len(clades) > 1:
        pairs = zip(clades[::2], clades[1::2], strict=True)
        clades = [f"({a}:{length},{b}:{length})" for a, b in pairs]
    return clades[0] + ";\n"


def errors(settings):
    Path("pair.py").write_text(PAIRING)
    folder = run_here(settings | {"external": CHEATS})
    table = read_table(folder / "tables/methods.tsv")
    for method in table.method[table.gives == "species tree"]:
        assert f"Warning: `{method}` on" in closing_message(folder)
    assert "Like a random tree" in (folder / "report.html").read_text()
    table = table[table.gives == "species tree"]
    return table.set_index(["gene_trees", "method"]).species_tree_error


def test_simulated_genes_without_signal():
    Path("model.tre").write_text(balanced(5))
    silent = {"error_model": "sequences", "sites": 10}
    # A backbone is part of the answer, and is given on purpose.
    built_in = [
        n for n, m in SPECIES_TREE_METHODS.items() if not m.program and not m.takes_backbone
    ]
    settings = tiny(
        genes=[4],
        model={"species_tree": "model_tree", "clock": {"rate": 1e-20}},
        gene_trees={
            "lost": {"error_model": "perturb", "c": 1e-9},
            "nj": silent,
            "fast": silent | {"estimator": "likelihood"},
            "thorough": silent | {"estimator": "likelihood", "search": "thorough"},
        },
        # The fast search leaves a star, which has no supports to weigh by.
        species_trees=[
            *(m for m in built_in if not SPECIES_TREE_METHODS[m].needs_supports),
            *CHEATS,
        ],
    )
    found = errors(settings | {"model_tree": "model.tre"})
    assert len(found) > 25
    assert found.min() > CHANCE, found.idxmin()


def test_weighted_methods_on_genes_without_signal():
    Path("model.tre").write_text(balanced(5))
    settings = tiny(
        genes=[4],
        model={"species_tree": "model_tree"},
        gene_trees={"lost": {"error_model": "perturb", "c": 1e-9}},
        species_trees=[name for name, m in SPECIES_TREE_METHODS.items() if m.needs_supports],
    )
    assert errors(settings | {"model_tree": "model.tre"}).min() > CHANCE


@pytest.mark.parametrize("has_old_order", [False, True])
def test_published_stars_that_are_written_in_the_true_order(has_old_order):
    names = [f"s{number}" for number in range(32)]
    for number in range(3):
        folder = Path(f"data/{number}")
        folder.mkdir(parents=True)
        (folder / "s_tree.trees").write_text(balanced(1e6))
        (folder / "estimatedgenetre").write_text(f"({','.join(names)});\n" * 4)
        if has_old_order:
            (folder / "taxa.txt").write_text("\n".join(names))
    methods = ["njst", "quartet", *CHEATS]
    settings = tiny(genes=[4], model={"folders": "data/*"}, gene_trees={}, species_trees=methods)
    found = errors(settings)
    assert len(found) == len(methods)
    assert found.min() > CHANCE, found.idxmin()
