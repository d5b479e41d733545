"""The workflow under Snakemake itself."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from evaluation.storage import layout
from tests.benchmark.conftest import ROOT, bench, bench_command, run_here, tiny

SETTINGS = tiny(species_trees=["true", "njst"], replicates_per_job=2, genes=[40])


def planned(output):
    return set(re.findall(r"(?m)^ *(?:local)?rule (\w+):", output))


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("tables/*.tsv")}


def copy_of_code(target):
    for name in ("localpp", "evaluation", "config", "profiles"):
        shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "Snakefile", target)
    return target


def replace_in(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_killed_run_resumes_and_edits_rerun_only_what_they_reach(tmp_path):
    code, work = copy_of_code(tmp_path / "the code"), tmp_path / "a folder"
    work.mkdir()
    command = bench_command(work, SETTINGS, "--cores", "1", code=code)
    with subprocess.Popen(**command, start_new_session=True, stderr=subprocess.DEVNULL) as first:
        while first.poll() is None and not list(work.glob("results/tiny/logs/**/branches*")):
            time.sleep(0.05)
        os.killpg(first.pid, signal.SIGKILL)
    assert not (work / "results/tiny/report.html").exists()
    assert "Results are in results/tiny/" in bench(work, SETTINGS, "--cores", "2", code=code)
    assert tables(work / "results/tiny") == tables(run_here(SETTINGS)) != {}

    bench(work, SETTINGS, "--report", "flow.html", code=code)
    assert "figure3_e.png" in (work / "flow.html").read_text()
    assert planned(bench(work, SETTINGS, "-n", code=code)) == set()
    replace_in(code / "localpp/statistics/posterior.py", "RATE = 0.5", "RATE = 0.6")
    after_scoring = {"score", "gather", "measure", "figures", "page", "all"}
    assert planned(bench(work, SETTINGS, "-n", code=code)) == after_scoring
    replace_in(code / "evaluation/estimate/perturb.py", "100.0", "99.0")
    assert planned(bench(work, SETTINGS, "-n", code=code)) == after_scoring | {"estimate", "infer"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (tiny(replicats=1), "experiments.e.replicats: unknown key; did you mean replicates?"),
        (
            tiny(species_trees=["x"]) | {"external": {"x": {"command": "absent-tool {genes}"}}},
            "the program absent-tool was not found",
        ),
    ],
)
def test_mistakes_stop_the_run_before_any_job(settings, message, tmp_path):
    output = bench(tmp_path, settings, status=1)
    assert message in output
    assert "Traceback" not in output
    assert not list(tmp_path.rglob("*.npz"))


def test_the_workflow_passes_lint():
    command = [sys.executable, "-m", "snakemake", "--lint", "--snakefile", layout.SNAKEFILE]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_generic_profile_submits_through_qsub(tmp_path, monkeypatch):
    qsub = tmp_path / "bin/qsub"
    qsub.parent.mkdir()
    qsub.write_text(
        '#!/bin/sh\necho "$@" >> submitted\nfor last; do :; done\nsh "$last" >&2\necho 1\n'
    )
    qsub.chmod(0o755)
    monkeypatch.setenv("PATH", f"{qsub.parent}{os.pathsep}{os.environ['PATH']}")
    target = "results/tiny/work/e/all/3-3/branches.parquet"
    site = ["--default-resources", "account=lab", "queue=short"]
    bench(
        tmp_path,
        SETTINGS,
        "--profile",
        "generic",
        target,
        "--seconds-between-status-checks",
        "1",
        *site,
    )
    (submitted,) = Path("submitted").read_text().splitlines()  # the batch's four steps, grouped
    assert re.match(
        r"-V -A lab -q short -l select=1:ncpus=\d:mem=\d+mb -l walltime=\d+ ", submitted
    )
    assert Path(target).exists()


KERNEL = "import localpp; print(localpp.local_posterior([20, 15, 15])[0].round(3))"


def test_the_cache_survives_a_crowd_and_sees_an_edit_to_a_callee(tmp_path):
    code = copy_of_code(tmp_path / "code")

    def start(cache):
        environment = os.environ | {
            "LOCALPP_CACHE": str(cache),
            "PYTHONPATH": str(code),
            "TMPDIR": str(tmp_path),
        }
        return subprocess.Popen(
            [sys.executable, "-c", KERNEL], env=environment, stdout=subprocess.PIPE
        )

    crowd = [start(tmp_path / "cache") for _ in range(6)]
    assert {process.communicate()[0] for process in crowd} == {b"0.661\n"}
    assert len(list((tmp_path / "cache").iterdir())) == 1
    assert start(code / "Snakefile/cannot-be-made").communicate()[0] == b"0.661\n"
    replace_in(code / "localpp/statistics/beta.py", "a * log_x + b", "a * log_x + 2 * b")
    assert float(start(tmp_path / "cache").communicate()[0]) != 0.661
