"""Calibration in the benchmark: as a length method, as a model, and on real data."""

import numpy as np
import pandas as pd
import pytest
import yaml

import localpp
from evaluation.settings.load import read_config
from evaluation.storage.archives import Archives
from evaluation.storage.records import read_records, read_table
from evaluation.storage.replicate import StoredReplicate
from localpp import InputError
from localpp.trees.edit import leaf_counts
from tests.evaluation.conftest import ROOT, planned, run_here, tiny

EXAMPLE = {
    "gene_trees": str(ROOT / "example/genes.tre"),
    "species_tree": str(ROOT / "example/species.tre"),
    "outgroup": "Mus",
    "simulations": 200,
}
ESTIMATED = {"error_model": "sequences", "estimator": "likelihood"}


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_calibrated_lengths_are_nearer_the_truth():
    settings = tiny(
        replicates=2,
        genes=[200],
        model={"taxa": 9, "height": 1e6, "clock": {"rate": 1e-8}},
        gene_trees={
            "short": ESTIMATED | {"sites": 100, "genes_per_job": 100},
            "noisy": {"error_model": "perturb", "c": 0.5},
        },
        scoring={"calibrated": {"length": "calibrated", "simulations": 600}},
    )
    folder = run_here(settings | {"studies": {"calibrated_lengths": "e"}})
    measures = read_table(folder / "tables/measures.tsv")
    value = measures.groupby(["metric", "gene_trees", "scoring"]).value.first()
    assert value["log_bias", "short", "default"] < -0.3
    assert abs(value["log_bias", "short", "calibrated"]) < 0.2
    assert value["coverage", "short", "calibrated"] > value["coverage", "short", "default"] + 25
    # Perturbed trees have no alignments to calibrate for.
    assert set(value["trees_not_fitting"].index) == {
        ("true", "calibrated"),
        ("short", "calibrated"),
    }


def test_replicates_are_like_the_data(tmp_path):
    sites = tmp_path / "sites.txt"
    sites.write_text("400\n600\n" * 60)
    settings = tiny(
        replicates=2,
        genes=[400],
        model={"like": EXAMPLE | {"sites": str(sites), "shape": 1}},
        gene_trees={"estimated": {"error_model": "sequences", "keep_alignments": True}},
    )
    folder, real = run_here(settings), localpp.read_trees(EXAMPLE["gene_trees"])
    archives = Archives(folder.rglob("truth.npz"))
    first, second = (StoredReplicate(archives, number) for number in (1, 2))
    assert first.species_tree.taxa != second.species_tree.taxa  # their order tells nothing
    trees = first.genes("true", 400).trees
    assert set(trees.taxa) == set(real.taxa)
    mean_leaves = [leaf_counts(t.nodes, t.offsets).mean() for t in (trees, real)]
    assert mean_leaves[0] == pytest.approx(mean_leaves[1], abs=0.2)
    mean_sizes = [np.nansum(t.lengths) / len(t) for t in (trees, real)]
    assert mean_sizes[0] == pytest.approx(mean_sizes[1], rel=0.15)
    assert {len(file.read_text().split()[1]) for file in folder.rglob("*.fasta")} == {400, 600}
    records = read_records(folder / "branches.parquet").query("gene_trees == 'estimated'")
    simulated = (records.f1 / (records.f1 + records.f2 + records.f3)).groupby(records.branch).mean()
    observed = localpp.score(real, EXAMPLE["species_tree"]).to_dataframe().set_index("branch").q1
    assert pd.Series(simulated - observed).abs().max(skipna=False) < 0.1

    assert not planned(settings)
    sites.write_text("500\n" * 120)
    assert {"fit_like", "simulate"} <= planned(settings)


def test_like_refuses_settings_that_it_would_ignore(tmp_path):
    path = tmp_path / "config.yaml"
    path.write_text(yaml.safe_dump(tiny(model={"like": EXAMPLE | {"sites": 500}, "taxa": 9})))
    with pytest.raises(InputError, match="`taxa` cannot be set"):
        read_config(path)


def test_real_data_are_calibrated_as_the_library_does():
    folder = run_here({"run": "real", "real_data": {"primates": EXAMPLE | {"sites": 500}}})
    table = read_table(folder / "real_data/primates/calibrated/branches.tsv")
    expected = localpp.calibrate(**EXAMPLE, sites=500, seed=1).to_dataframe().length_calibrated
    assert list(table.length_calibrated) == pytest.approx(list(expected), rel=1e-5)
    assert "The simulation " in (folder / "report.html").read_text()
