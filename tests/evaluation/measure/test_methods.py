"""Methods head to head: failures, time limits, costs and pairs."""

import shlex
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

from evaluation.external.running import run_program
from evaluation.external.usage import attempting
from evaluation.measure.methods import is_like_random, pair_table
from evaluation.measure.tally import Tally, percent
from evaluation.report.figures.results import Results
from evaluation.report.figures.trees import accuracy_against_time
from evaluation.settings.config import Config
from evaluation.storage.records import CASE, read_table
from localpp import InputError
from tests.evaluation.conftest import SEQUENCES, run_here, tiny


def test_a_method_that_may_fail_loses_only_its_own_replicates():
    commands = {
        "crashes": "sh -c 'echo \"<b>no licence</b>\" >&2; exit 2' {genes}",
        "hangs": "sh -c 'sleep 600 & echo $! >>children; wait' {genes}",
        "babbles": "sh -c 'echo \"((a,b;\" >$1' {genes} {output}",
        "once": "sh -c 'mkdir marker && exit 1; head -n 1 $0' {genes}",
        "rates": "sh -c 'exit 1' {genes} {species}",
    }
    external = {name: {"command": text, "may_fail": True} for name, text in commands.items()}
    external["hangs"]["timeout"] = 0.5
    methods = ["njst", "crashes", "hangs", "babbles", "once"]
    design = tiny(genes=[10], species_trees=methods, scoring={"theirs": {"support": "rates"}})
    folder = run_here(design | {"external": external})

    trees = read_table(folder / "tables/methods.tsv").set_index("method")
    assert trees.failed.to_dict() == dict(zip(methods, [0, 3, 3, 3, 1], strict=True))
    assert list(trees.species_tree_error.dropna().index) == ["njst", "once"]
    scorers = read_table(folder / "tables/scorers.tsv")
    assert set(zip(scorers.method, scorers.replicates, strict=True)) == {("rates", 0)}
    assert set(read_table(folder / "tables/method_pairs.tsv").replicates) == {2}
    page = (folder / "report.html").read_text()
    assert "&lt;b&gt;no licence" in page
    assert "timeout of 0.5 s" in page
    for child in map(int, Path("children").read_text().split()):
        assert not psutil.pid_exists(child) or psutil.Process(child).status() == "zombie"


def test_a_run_whose_only_method_always_fails_still_reports():
    external = {"x": {"command": "false {genes}", "may_fail": True}}
    folder = run_here(tiny(genes=[10], species_trees=["x"]) | {"external": external}, draw=True)
    assert list(read_table(folder / "tables/methods.tsv").failed) == [3]
    assert "failed with status 1" in (folder / "report.html").read_text()


def test_without_may_fail_a_timeout_stops_the_run():
    external = {"x": {"command": "sh -c 'sleep 600' {genes}", "timeout": 0.2}}
    with pytest.raises(InputError, match=r"x, on replicate 1, 10 genes: .* timeout of 0.2 s"):
        run_here(tiny(species_trees=["x"]) | {"external": external})


def test_a_method_is_charged_for_its_children_and_not_for_the_job():
    ballast = np.ones(300 * 2**20, np.uint8)
    work = "import time\nheld = b'x' * 100 * 2**20\nwhile time.process_time() < 0.5: pass"
    child = shlex.join([sys.executable, "-c", work])
    with attempting(in_process=False) as small:
        run_program(["echo", "(a,b);"], Path("small"))
    with attempting(in_process=False) as large:
        run_program(["sh", "-c", f"{child}; echo '(a,b);'"], Path("large"))
    assert small.megabytes < 30 < ballast.nbytes / 2**20
    assert 100 < large.megabytes < 150
    assert small.core_seconds < 0.5 <= large.core_seconds


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can reset a process's peak")
def test_a_built_in_method_is_charged_for_what_it_adds():
    np.ones(300 * 2**20, np.uint8)
    with attempting(in_process=True) as attempt:
        np.ones(50 * 2**20, np.uint8)
    assert attempt.megabytes == pytest.approx(50, abs=10)


def test_failing_on_the_hard_replicates_is_no_advantage():
    errors = {"steady": {1: 0.1, 2: 0.1, 3: 0.9}, "picky": {1: 0.2, 2: 0.2}}
    tallies, attempts = {}, []
    for method, own in errors.items():
        case = ("e", "all", 10, method, "true", "true")
        sums = np.column_stack([list(own.values()), np.ones(len(own))])
        tally = Tally(np.array(list(own)), sums, percent)
        tallies[*case, "default"] = {("species_tree_error", None): tally}
        attempts += [(*case, "", method, n, 1.0, "" if n in own else "no") for n in (1, 2, 3)]
    columns = [*CASE, "method", "replicate", "core_seconds", "message"]
    calls = pd.DataFrame(attempts, columns=columns).assign(gene_tree_seconds=np.nan)
    row = pair_table(calls, tallies).iloc[0]
    assert (row.method, row.against, row.replicates) == ("picky", "steady", 2)
    assert row.difference == pytest.approx(10)


def test_a_summary_method_is_charged_for_its_gene_trees():
    trees = {name: SEQUENCES | {"estimator": name} for name in ("nj", "likelihood")}
    trees["noisy"] = {"error_model": "perturb", "c": 0.5}
    design = tiny(
        replicates=1, genes=[2, 8], gene_trees=trees, species_trees=["njst", "concatenation"]
    )
    folder = run_here(design)
    table = read_table(folder / "tables/methods.tsv").set_index(["method", "gene_trees", "genes"])
    before, estimating = table.gene_tree_seconds, table.core_seconds["nj", "nj", 8]
    charged = [before["njst", "nj", genes] for genes in (2, 8)]
    assert charged == pytest.approx([estimating / 4, estimating], rel=1e-4)
    assert before["concatenation", "nj", 8] == 0 < estimating
    assert np.isnan(before["njst", "noisy", 8])
    whole = pytest.approx(estimating + table.core_seconds["njst", "nj", 8], rel=1e-4)
    drawn = accuracy_against_time(Results(Config.model_validate(design), "e", folder)).table
    assert drawn[drawn.series == "njst"].x.iloc[0] == whole
    pairs = read_table(folder / "tables/method_pairs.tsv").set_index(
        ["metric", "gene_trees", "genes"]
    )
    assert pairs.value_against["total_seconds", "nj", 8] == whole


@pytest.mark.parametrize(
    ("right", "branches", "trees", "is_flagged"),
    [
        (0, 48, 1, True),
        (0.25, 9, 1000, True),  # what a random tree gets, and wASTRAL without supports
        (1 / 3, 1, 30, True),
        (1, 1, 1, False),  # chance could explain it, but it is right
        (2, 48, 10, False),
    ],
)
def test_a_result_like_a_random_tree_is_flagged(right, branches, trees, is_flagged):
    sums = np.tile([branches - right, branches], (trees, 1))
    assert is_like_random(Tally(np.arange(trees), sums, percent), trees) == is_flagged
