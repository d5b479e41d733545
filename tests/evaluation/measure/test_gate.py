"""The accuracy gate catches planted faults, and lets rounding noise pass."""

import importlib
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import yaml

import localpp
from benchmarks.faults import FAULTS, config_of
from evaluation.cli.main import main
from evaluation.measure import gate, no_worse, outputs
from evaluation.measure.compare import compare_runs
from evaluation.report.figures.results import Results
from evaluation.report.figures.trees import accuracy_against_time
from evaluation.report.provenance import sources_hash
from evaluation.settings.config import Config
from evaluation.storage import layout
from evaluation.storage.records import read_run, read_table, write_table
from localpp import InputError
from localpp.counting.sums import DECISIVE
from tests.evaluation.conftest import DATA, ROOT, run_here, tiny

BASELINE = ROOT / "results/reference/regression"
WITH_FILES = ROOT / "results/reference/regression-files"
TRUE_TREE = "((((a:1,b:1):1,c:2):1,((d:1,e:1):1,f:2):1):1,g:4);"
ONE_WRONG, TWO_WRONG = "((((a,c),b),((d,e),f)),g);", "((((a,c),b),((d,f),e)),g);"


def changes_with(monkeypatch, module, name, spoil):
    """What the gate says when `spoil` stands between a function and its callers."""
    home = importlib.import_module(module)
    original = getattr(home, name)
    monkeypatch.setattr(home, name, lambda *args, **options: spoil(original, *args, **options))
    settings = yaml.safe_load((layout.CONFIG_FOLDER / "regression.yaml").read_text())
    kept = {name: settings["experiments"][name] for name in ("yule", "sequences")}
    run, baseline = (
        run_here(settings | {"experiments": kept, "studies": {}}),
        Path(shutil.copytree(BASELINE, "old")),
    )
    record = read_run(baseline / "run.json")
    del record["baseline_files"]  # what is left of it then counts as an earlier release's
    (baseline / "run.json").write_text(json.dumps(record))
    for records in baseline.glob("*.parquet"):
        pq.write_table(pq.read_table(records, filters=[("experiment", "in", list(kept))]), records)
    for table in baseline.glob("tables/*.tsv"):
        rows = read_table(table)
        if "experiment" not in rows or table.stem in ("halves", "genes_needed"):
            table.unlink()
            continue
        write_table(rows[rows.experiment.isin(kept)], table)
    return "\n".join(gate.changes(baseline, run))


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_each_fault_of_make_faults_can_still_be_planted(fault):
    assert (ROOT / fault.file).read_text().count(fault.right) == 1
    assert config_of(fault.experiment)["run"] == fault.experiment


def test_rounding_noise_passes(monkeypatch):
    def jitter(original, sums, kind):
        values = original(sums, kind)
        return values * (1 + 1e-14 * np.cos(np.arange(values.size)).reshape(values.shape))

    assert changes_with(monkeypatch, "localpp.counting.frequencies", "_normalized", jitter) == ""


def test_a_wrong_prior_is_caught(monkeypatch):
    def doubled(original, frequencies, prior_rate):
        return original(frequencies, prior_rate=2 * prior_rate)

    said = changes_with(monkeypatch, "localpp.scoring.evidence", "local_posterior", doubled)
    assert "support1 moved" in said
    assert "brier" in said


def test_swapped_alternatives_are_caught(monkeypatch):
    def swapped(original, sums, kind):
        return original(sums, kind)[:, [0, 2, 1]]

    said = changes_with(monkeypatch, "localpp.counting.frequencies", "_normalized", swapped)
    assert "support2 moved" in said
    assert "support1 moved" not in said


def test_a_wrong_divisor_under_missing_data_is_caught(monkeypatch):
    def all_genes(original, sums, kind):
        """Counts the genes that have no quartet around a branch."""
        values = original(sums, kind)
        genes = sums[:, [DECISIVE]]
        return values * genes.max() / np.maximum(genes, 1)

    said = changes_with(monkeypatch, "localpp.counting.frequencies", "_normalized", all_genes)
    assert "support1 moved" in said
    assert "gappy" in said
    assert "sequences/" not in said


@pytest.mark.parametrize(
    ("metric", "after", "verdict"),
    [
        ("recall", 91, "better"),
        ("rmse_trimmed", 91, "worse"),
        ("coverage", 94, "better"),
        ("discordance", 1, "changed"),
    ],
)
def test_changes_are_judged(metric, after, verdict):
    assert gate.direction(metric, 90, after) == verdict


def edited(baseline, name, old, new):
    """A copy of the baseline, to stand for a run, with the first `old` of a file replaced."""
    run = Path(shutil.copytree(baseline, "new"))
    text = (run / name).read_text()
    assert old in text
    (run / name).write_text(text.replace(old, new, 1))
    return run


def test_a_changed_verdict_is_caught():
    run = edited(BASELINE, "tables/claims.tsv", "\tinconclusive\t", "\treproduced\t")
    (said,) = gate.changes(BASELINE, run)
    assert "claims.tsv: verdict moved in 1 row" in said


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("report.html", "is clearly better", "is better"),
        ("real_data/example/calibrated/report.html", "does not fit", "fits"),
        ("real_data/example/gene/tree.txt", "Of 9 branches", "Of 8 branches"),
        ("real_data/untidy/warnings.tsv", "multiplied", "divided"),
        ("tables/left_out.tsv", "only 3", "only 2"),
    ],
)
def test_a_changed_sentence_is_caught(name, old, new):
    (said,) = gate.changes(WITH_FILES, edited(WITH_FILES, name, old, new))
    assert said.startswith(name)
    assert new in said


def test_every_column_of_every_table_is_compared_but_the_costs():
    run = Path(shutil.copytree(WITH_FILES, "new"))
    spoiled = set()
    for file in run.rglob("*.tsv"):
        table = read_table(file)
        for column in table.select_dtypes("number").columns.difference(gate._LABELS):
            table[column] = table[column].fillna(0) * 1.001 + 1
            if len(table):
                spoiled.add((file.relative_to(run).as_posix(), column))
        write_table(table, file)
    said = "\n".join(gate.changes(WITH_FILES, run))
    assert {cell for cell in spoiled if "{}: {} moved".format(*cell) not in said} == {
        ("tables/measures.tsv", "value"),  # which has a summary of its own
        ("tables/methods.tsv", "core_seconds"),
        ("tables/methods.tsv", "gene_tree_seconds"),
        ("tables/methods.tsv", "megabytes"),
        ("tables/scorers.tsv", "core_seconds"),
        ("tables/scorers.tsv", "megabytes"),
    }
    assert "measures moved" in said


def test_a_table_that_nobody_listed_must_enter_the_baseline():
    run, baseline = (Path(shutil.copytree(WITH_FILES, name)) for name in ("new", "old"))
    (baseline / "mine.tsv").write_text("A file of the user's, which no run made.")
    novel = run / "tables/novel.tsv"
    novel.write_text("size\twall_seconds\n1\t5\n")
    assert gate.changes(baseline, run) == ["tables/novel.tsv is only in the new run."]
    gate.accept(run, baseline)
    novel.write_text("size\twall_seconds\n1\t6\n")
    assert gate.changes(baseline, run) == []
    novel.write_text("more\n1\n2\n")
    assert gate.changes(baseline, run) == [
        "tables/novel.tsv: the column size is only in the baseline.",
        "tables/novel.tsv: the column more is only in the new run.",
        "tables/novel.tsv: 1 row is only in the new run; first, row 2.",
    ]
    novel.unlink()
    assert gate.changes(baseline, run) == ["tables/novel.tsv is only in the baseline."]
    gate.accept(run, baseline)
    assert not (baseline / "tables/novel.tsv").exists()
    assert (baseline / "mine.tsv").exists()


def test_timings_are_left_out_of_a_figure_and_its_caption():
    run = run_here(tiny(genes=[10], species_trees=["quartet", "njst"]) | {"figures": False})
    config = Config.model_validate(read_run(run / "run.json")["config"])
    seen = []
    for seconds in ([1, 2], [30, 4]):
        methods = read_table(run / "tables/methods.tsv")
        methods["core_seconds"] = np.resize(seconds, len(methods))
        write_table(methods, run / "tables/methods.tsv")
        drawn = accuracy_against_time(Results(config, "e", run))
        write_table(drawn.table, Path("figure.tsv"))
        Path("figure.txt").write_text(drawn.answer)
        table = outputs.table_without_costs(Path("figure.tsv"))
        assert table.value.notna().all()
        seen.append((table.to_csv(), outputs.lines_without_costs(Path("figure.txt"))))
    assert seen[0] == seen[1]


@pytest.mark.parametrize(
    "baseline", sorted(BASELINE.parent.glob("regression*")), ids=lambda p: p.name
)
def test_our_baselines_are_of_this_release_and_of_todays_configs(baseline):
    """Otherwise the gate would let new tables and new wording pass."""
    record = read_run(baseline / "run.json")
    config = yaml.safe_load((ROOT / f"config/{baseline.name}.yaml").read_text())
    assert record["versions"]["localpp"] == localpp.__version__, "run `make baseline`"
    assert record["baseline_files"] == outputs.result_files(baseline)
    for section in ("experiments", "real_data", "studies"):
        assert list(record["config"][section]) == list(config.get(section, ()))


def test_a_baseline_of_release_1_0_still_compares(monkeypatch, capsys):
    monkeypatch.setattr("evaluation.cli.main.run_snakemake", lambda s, *_: not run_here(s))
    stored = DATA / "baseline-1.0"
    shutil.copytree(DATA / "untidy", "untidy")
    command = ["regression", "--one-process", "--configfile", str(stored / "config.yaml")]
    assert main([*command, "--baseline", str(stored)]) == 0
    assert "that localpp 1.0.0 did not keep" in capsys.readouterr().out
    run = Path("results/stored")
    assert read_run(run / "run.json")["code"]["sources"] == sources_hash()
    assert set(compare_runs(stored, run).verdict) == {"same"}
    name = "real_data/untidy/gene/branches.tsv"
    said, _ = gate.changes(edited(stored, name, "\tq1\tq2\t", "\tq2\tq1\t"), run)
    assert said.startswith(f"{name}: q2 moved")


def test_the_gate_runs_again_on_another_processor(monkeypatch):
    monkeypatch.setattr("evaluation.cli.main.run_snakemake", lambda s, *_: not run_here(s))
    Path("gate.yaml").write_text(yaml.safe_dump(tiny(genes=[10]) | {"figures": False}))
    command = ["regression", "--one-process", "--configfile", "gate.yaml", "--baseline", "old"]
    assert main([*command, "--accept"]) == 0
    for module in ("cli.main", "workflow.job"):
        monkeypatch.setattr(f"evaluation.{module}.processor_name", lambda: "another")
    assert main(command) == 0
    assert read_run(Path("results/tiny/run.json"))["processors"] == ["another"]


def test_a_baseline_that_has_scorers_among_its_methods_is_compared_whole():
    design = tiny(replicates=1, genes=[10], species_trees=["njst"], scoring={"t": {"length": "x"}})
    run = run_here(design | {"external": {"x": {"command": "cat {genes} {species}"}}})
    gate.accept(run, baseline := Path("old"))
    methods, scorers = (read_table(run / f"tables/{name}.tsv") for name in ("methods", "scorers"))
    both = pd.concat([methods, scorers.assign(gives="support")])
    write_table(both, baseline / "tables/methods.tsv")
    assert gate.changes(baseline, run) == []
    write_table(both.assign(failed=[0, 0, 1]), baseline / "tables/methods.tsv")
    (said,) = gate.changes(baseline, run)
    assert "failed moved in 1 row" in said


@pytest.fixture
def own_gate(monkeypatch):
    """The command of a gate on a script, whose tree comes from a file that nothing names."""
    monkeypatch.setattr("evaluation.cli.main.run_snakemake", lambda s, *_: not run_here(s))
    Path("model.tre").write_text(TRUE_TREE)
    Path("mine.sh").write_text("cat answer.tre")
    Path("answer.tre").write_text(ONE_WRONG)
    model = {"species_tree": "model_tree"}
    settings = tiny(replicates=2, genes=[5], model=model, gene_trees={}, species_trees=["mine"])
    settings["external"] = {"mine": {"command": "sh mine.sh {genes}", "may_fail": True}}
    settings |= {"figures": False, "model_tree": "model.tre"}
    Path("gate.yaml").write_text(yaml.safe_dump(settings))
    command = ["regression", "--configfile", "gate.yaml", "--baseline", "old"]
    assert main([*command, "--accept"]) == 0
    return command


def test_the_gate_runs_a_users_program_again_and_judges_it(own_gate, capsys):
    (simulated,) = Path("results").rglob("truth.npz")
    made = simulated.stat().st_mtime_ns
    Path("answer.tre").write_text(TWO_WRONG)
    assert main(own_gate) == 1
    assert "species_tree_error: 25 -> 50" in capsys.readouterr().out
    assert simulated.stat().st_mtime_ns == made
    old, new = Path("old"), Path("results/tiny")
    assert no_worse.setbacks(old, new, 25) == no_worse.setbacks(new, old, 0) == []
    (said,) = no_worse.setbacks(old, new, 24.9)
    assert said.startswith("species_tree_error is worse: 25 -> 50")
    # Right where it finishes, but it fails on one of the two replicates.
    Path("mine.sh").write_text("mkdir once && cat model.tre")
    assert main([*own_gate, "--no-worse", "100"]) == 1
    assert "mine now fails on replicate 2" in capsys.readouterr().out
    Path("mine.sh").write_text("cat model.tre")
    assert main([*own_gate, "--no-worse", "0"]) == 0


@pytest.mark.parametrize(
    ("metric", "change", "points"), [("recall", -2, 2), ("brier", 0.03, 3), ("log_error", 0.01, 1)]
)
def test_a_scorer_is_held_to_its_own_measures_within_a_tolerance(metric, change, points):
    run = Path(shutil.copytree(WITH_FILES, "new"))
    measures = read_table(run / "tables/measures.tsv")
    baseline = Path(shutil.copytree(WITH_FILES, "old"))
    measures = measures[measures.scoring == "theirs"].head(1).assign(metric=metric, value=50)
    write_table(measures, baseline / "tables/measures.tsv")
    write_table(measures.assign(value=50 + change), run / "tables/measures.tsv")
    assert no_worse.setbacks(baseline, run, points) == []
    assert "is worse" in no_worse.setbacks(baseline, run, 0.9 * points)[0]
    write_table(measures.assign(genes=1), run / "tables/measures.tsv")
    assert "no longer measured" in no_worse.setbacks(baseline, run, 100)[0]
    write_table(measures.assign(scoring="default"), baseline / "tables/measures.tsv")
    with pytest.raises(InputError, match="no measure of accuracy"):
        no_worse.setbacks(baseline, run, 0)


def test_stored_baselines_are_no_worse_than_themselves():
    for baseline in (BASELINE, WITH_FILES, DATA / "baseline-1.0"):
        assert no_worse.setbacks(baseline, baseline, 0) == []
