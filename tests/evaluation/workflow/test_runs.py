"""Whole runs, with their jobs called in this process."""

import json
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from evaluation.cli.main import main
from evaluation.measure import gate
from evaluation.measure.compare import compare_runs
from evaluation.storage.records import CASE, read_records, read_table
from localpp import InputError
from tests.evaluation.conftest import DATA, ROOT, SEQUENCES, run_here, tiny

LOCALPP = f"{shlex.quote(sys.executable)} -m localpp"


def records(folder):
    table = read_records(folder / "branches.parquet").astype(dict.fromkeys(CASE, str))
    return table.sort_values([*CASE, "replicate", "branch"], ignore_index=True)


def test_results_do_not_depend_on_batching_or_on_other_conditions():
    def run(name, split, **changes):
        trees = {"nj": SEQUENCES | {"bootstrap": 4} | split}
        design = tiny(
            gene_trees=trees,
            species_trees=["quartet"],
            scoring={"b": {"support": "mlbs"}},
            **changes,
        )
        return records(run_here(design | {"run": name}))

    alone = run("alone", {})
    among = run(
        "among",
        {"genes_per_job": 15},
        replicates_per_job=2,
        conditions={"x": {"taxa": 5}, "all": {}},
    )
    assert among[among.condition == "all"].reset_index(drop=True).equals(alone)
    assert not list(Path("results").rglob("*.fasta"))


def test_with_ample_data_every_method_finds_and_supports_the_true_tree():
    Path("tree").write_text("(o:9,(((a:3,b:3):3,c:3):3,((d:3,e:3):3,f:3):3):3);")
    settings = tiny(
        replicates=1,
        genes=[30],
        model={"species_tree": "model_tree", "clock": {"rate": 5e-8}},
        gene_trees={"nj": SEQUENCES | {"bootstrap": 10, "keep_alignments": True}},
        species_trees=["quartet", "njst", "concatenation"],
        scoring={
            "sites": {"support": "mlbs"},
            "both": {"support": "mlbs", "resampling": "genes_and_sites"},
        },
    )
    table = records(run_here(settings | {"model_tree": "tree"}))
    assert len(table) == 4 * 3 * 4  # branches, methods, and ways of scoring
    assert (table.true_topology == 1).all()
    assert (table.support1 >= 0.9).all()
    assert len(list(Path("results").rglob("*.fasta"))) == 30


def test_external_programs_give_trees_and_supports(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    score = f"{LOCALPP} score -i {{genes}} -q {{species}} --outgroup t3"
    external = {
        "search": {"command": f"{LOCALPP} infer -i {{genes}} -o {{output}} -s {{seed}}"},
        "full": {"command": f"{score} -t 2"},
        "plain": {"command": f"{score} -t 1", "full_support": 100},
    }
    scoring = {name: {"support": name} for name in ("full", "plain")}
    design = tiny(replicates=1, genes=[40], species_trees=["search"], scoring=scoring)
    table = records(run_here(design | {"external": external}))
    default, full, plain = (table[table.scoring == name] for name in ("default", "full", "plain"))
    supports = ["support1", "support2", "support3"]
    assert full[supports].to_numpy() == pytest.approx(default[supports].to_numpy())
    assert plain.support1.to_numpy() == pytest.approx(default.f1.to_numpy() / 40, abs=1e-4)


def test_an_external_tree_must_have_the_taxa():
    external = {"bad": {"command": "sh -c 'echo \"(t1,t2,(t3,x));\"' {genes}"}}
    with pytest.raises(InputError, match="lacks or adds the taxa outgroup, t4"):
        run_here(tiny(species_trees=["bad"]) | {"external": external})


def test_compare_pairs_runs_that_share_a_seed(capsys):
    first = run_here(tiny(replicates=8))
    worse = tiny(replicates=10, gene_trees={"noisy": {"error_model": "perturb", "c": 0.01}})
    table = compare_runs(first, run_here(worse | {"run": "worse"}))
    assert table.paired.all()
    assert set(table.replicates) == {8}
    assert set(table[table.gene_trees == "true"].verdict) == {"same"}
    assert set(table[(table.gene_trees == "noisy") & (table.metric == "recall")].verdict) == {
        "worse"
    }
    run_here(tiny() | {"run": "other", "seed": 2})
    assert main(["compare", "tiny", "other"]) == 0
    assert "unpaired" in capsys.readouterr().out
    assert main(["compare", "tiny", "absent"]) == 1


def test_a_run_of_the_first_release_opens_and_is_repeated():
    stored = DATA / "format-1"
    again = run_here(yaml.safe_load((stored / "config.yaml").read_text()))
    assert set(compare_runs(stored, again).verdict) == {"same"}
    assert gate.changes(stored, again) == []


def test_a_run_of_1_0_is_exported():
    """Its jobs' records had another folder and other keys."""
    folder = run_here(tiny())
    assert main(["export", "tiny", "now"]) == 0
    for file in (folder / "work/jobs").rename(folder / "work/stamps").rglob("*.json"):
        job = json.loads(file.read_text())
        read, written = (dict.fromkeys(job.pop(key), "a hash") for key in ("inputs", "outputs"))
        job |= {"fingerprint": job.pop("task"), "given": {}, "read": read, "written": written}
        file.write_text(json.dumps(job))
    assert main(["export", "tiny", "before"]) == 0
    now, before = (Path(name, "e.all/03/estimatedgenetre") for name in ("now", "before"))
    assert now.read_text() == before.read_text()


def test_individuals_are_simulated_inferred_and_scored_as_their_species():
    Path("tree").write_text("(o:9,(((a:3,b:3):3,c:3):3,(d:3,e:3):3):3);")
    settings = tiny(
        replicates=1,
        genes=[30],
        model={"species_tree": "model_tree", "individuals": 3, "clock": {"rate": 5e-8}},
        gene_trees={"nj": SEQUENCES | {"bootstrap": 5}, "gaps": {"missing": {"fraction": 0.2}}},
        species_trees=["true", "quartet", "njst", "command"],
        scoring={"mlbs": {"support": "mlbs"}},
    )
    command = f"env PYTHONPATH={ROOT} {LOCALPP} infer -i {{genes}} -a {{astral_mapping}}"
    table = records(
        run_here(settings | {"model_tree": "tree", "external": {"command": {"command": command}}})
    )
    assert set(table.groupby(CASE).size()) == {3}
    assert (table.true_topology == 1).all()
    assert (table.support1 > 0.95).all()


def test_a_newer_format_is_refused_by_name():
    record = run_here(tiny()) / "run.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"format": 2}))
    with pytest.raises(InputError, match=r"run\.json: it has format 2"):
        compare_runs(record.parent, record.parent)


def test_real_data_finds_the_branch_that_collapsing_moves():
    weak, firm = "(((a,c)10,b)90,d,e);\n", "(((a,b)90,c)90,d,e);\n"
    Path("genes.tre").write_text(weak * 18 + firm * 20)
    Path("boot").mkdir()
    for gene in range(3):
        Path(f"boot/{gene}.tre").write_text(firm * 3 + weak)
    data = {"gene_trees": "genes.tre", "bootstrap_trees": "boot", "outgroup": ["e"]}
    folder = run_here({"run": "real", "real_data": {"mine": data}}) / "real_data/mine/gene"
    (moved,) = read_table(folder / "moved.tsv").itertuples()
    assert {moved.left, moved.right} == {"{a}", "{b}"}
    assert (moved.q1, moved.q1_collapsed) == pytest.approx((20 / 38, 1), abs=1e-5)
    assert (moved.bootstrap1, moved.bootstrap2 + moved.bootstrap3) == (75, 25)
    Path("boot/1.tre").write_text(firm)
    with pytest.raises(InputError, match=r"1\.tre: 2 bootstrap trees are needed"):
        run_here({"run": "real", "real_data": {"mine": data}})


def test_the_oracle_rate_is_the_yule_rate():
    model = {"taxa": 300, "height": None, "birth_rates": [1e-5]}
    settings = tiny(
        genes=[1],
        replicates=10,
        gene_trees={},
        model=model,
        scoring={"o": {"prior_rate": "oracle"}},
    )
    table = records(run_here(settings))
    assert np.mean(table[table.scoring == "o"].prior_rate) == pytest.approx(
        1e-5 * 200_000, rel=0.08
    )
