"""The workflow under Snakemake itself."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from evaluation.storage import layout
from tests.evaluation.conftest import (
    ROOT,
    bench,
    bench_command,
    run_here,
    snakemake_alone,
    tables,
    tiny,
)

SETTINGS = tiny(species_trees=["true", "njst"], replicates_per_job=2, genes=[40])


def rules_in(output):
    return set(re.findall(r"(?m)^ *(?:local)?rule (\w+):", output))


def copy_of_code(target):
    for name in ("localpp", "evaluation", "config", "profiles", "snakemake_logger_plugin_localpp"):
        shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("Snakefile", "localpp_bench.py"):
        shutil.copy(ROOT / name, target)
    return target


def replace_in(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_killed_run_resumes_and_edits_rerun_only_what_they_reach(tmp_path):
    code, work = copy_of_code(tmp_path / "the code"), tmp_path / "a folder"
    work.mkdir()
    command = bench_command(work, SETTINGS, "--cores", "1", code=code)
    with subprocess.Popen(**command, start_new_session=True, stderr=subprocess.DEVNULL) as first:
        while first.poll() is None and not list(work.glob("results/tiny/logs/**/score.log")):
            time.sleep(0.05)
        os.killpg(first.pid, signal.SIGKILL)
    assert not (work / "results/tiny/report.html").exists()
    assert "--unlock" in bench(work, SETTINGS, code=code, status=1)
    bench(work, SETTINGS, "--unlock", code=code)
    lines = bench(work, SETTINGS, "--cores", "2", code=code).splitlines()
    assert len(lines) <= 20
    assert lines[-1].endswith("open results/tiny/report.html")
    assert tables(work / "results/tiny") == tables(run_here(SETTINGS)) != {}

    bench(work, SETTINGS, "--report", "flow.html", code=code)
    assert "figure2.png" in (work / "flow.html").read_text()
    assert rules_in(bench(work, SETTINGS, "-n", code=code)) == set()
    replace_in(code / "localpp/statistics/posterior.py", "rate, 0.975", "rate, 0.95")
    after_scoring = {"score", "gather", "measure", "claims", "figures", "page", "all"}
    assert rules_in(bench(work, SETTINGS, "-n", code=code)) == after_scoring | {"infer"}
    replace_in(code / "evaluation/estimate/perturb.py", "100.0", "99.0")
    assert rules_in(bench(work, SETTINGS, "-n", code=code)) == after_scoring | {"estimate", "infer"}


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


def test_snakemake_alone_changes_the_quick_run_by_config():
    changes = "experiments={a200: {replicates: 7, replicates_per_job: 7}}"
    planned = snakemake_alone("--dry-run", "--config", changes)
    assert set(re.findall(r"results/quick/work/a200/[^/]+/([\d-]+)/", planned)) == {"1-7"}
    assert "results/quick/work/avian/" in planned


def test_the_workflow_passes_lint():
    """But for conda environments, since jobs run in the one that holds localpp."""
    command = [sys.executable, "-m", "snakemake", "--lint", "--snakefile", layout.SNAKEFILE]
    said = subprocess.run(command, capture_output=True, text=True).stderr
    lints = set(re.findall(r"(?m)^ +\* (.*):$", said))
    assert lints == {"Specify a conda environment or container for each rule."}


def test_a_failure_names_its_step_its_cause_and_its_log(tmp_path):
    settings = tiny(species_trees=["x"], gene_trees={})
    settings["external"] = {"x": {"command": "sh -c 'echo out of cheese >&2; exit 3' {genes}"}}
    output = bench(tmp_path, settings, status=1)
    assert "the step `infer` failed: x, on replicate 1, 10 genes:" in output
    assert "failed with status 3. Its log ends:\nout of cheese" in output
    assert "out of cheese" in Path(re.search(r"Its log is (.*)", output)[1]).read_text()
    assert len(output.splitlines()) < 15


def test_sigterm_ends_every_process_and_the_next_run_resumes(tmp_path):
    # One child ignores the signal, and another has left both its parent and its session.
    Path("slow.sh").write_text(
        "trap '' TERM; (setsid sleep 600 & echo $! >> started); echo $$ >> started; sleep 600"
    )
    settings = tiny(species_trees=["x"], gene_trees={}, genes=[10])
    settings["external"] = {"x": {"command": "sh slow.sh {genes}"}}
    with subprocess.Popen(**bench_command(tmp_path, settings), stderr=subprocess.DEVNULL) as run:
        while run.poll() is None and len(text_of("started").split()) < 2:
            time.sleep(0.05)
        processes = psutil.Process(run.pid).children(recursive=True)
        processes += [psutil.Process(int(pid)) for pid in text_of("started").split()]
        run.terminate()
        assert run.wait() == 128 + signal.SIGTERM
    assert not [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]
    Path("slow.sh").write_text('head -n 1 "$1"')
    target = "results/tiny/work/e/all/1-3/species/true/x.npz"
    assert rules_in(bench(tmp_path, settings, "--full-log", target)) == {"infer"}


def text_of(name):
    return Path(name).read_text() if Path(name).exists() else ""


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
