"""The `biology` preset, on copies of its data."""

import hashlib

import pytest

from evaluation.settings.load import PRESETS, checked_settings
from evaluation.storage.records import read_table
from tests.evaluation.conftest import run_here

COPIES = {
    ("1kp", "gene_trees"): "1kp.genes.tre",
    ("prum2015", "gene_trees"): "prum2015.genes.zip",
    ("prum2015", "species_tree"): "prum2015.species.tre",
}


def test_the_papers_values_come_out_of_the_papers_data(shared):
    settings = checked_settings([PRESETS["biology"]])
    for (name, key), file in COPIES.items():
        data, copy = settings["real_data"][name], shared / "reference" / file
        assert hashlib.sha256(copy.read_bytes()).hexdigest() == data[key]["sha256"]
        data |= {key: str(copy), "normalizations": ["pooled"], "sites": None}
    folder = run_here(settings) / "real_data"
    birds, plants = (
        read_table(folder / name / "pooled/paper_comparison.tsv") for name in ("prum2015", "1kp")
    )
    assert list(birds.measured.round()) == [83, 0]
    posteriors = plants[plants.measure.str.endswith("posterior")]
    assert list(posteriors.measured) == pytest.approx(list(posteriors.paper), abs=0.5)
