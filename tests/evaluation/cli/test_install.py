"""The package as users install it: no extras, a new environment, and an empty folder."""

import os
import re
import subprocess
import sys

import pytest

from evaluation.measure.paper import paper_values
from evaluation.storage.records import read_table
from tests.docs.test_manual import blocks
from tests.evaluation.conftest import ROOT

pytestmark = pytest.mark.install


def call(*command, **options):
    unwanted = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in unwanted}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr[-4000:]
    return done.stdout + done.stderr


def snapshot(folder):
    return {
        path: path.stat().st_mtime_ns
        for path in folder.rglob("*")
        if path.suffix != ".pyc" and path.is_file()
    }


def follow_tutorial(programs, folder):
    """Its commands as they are written, and every line of output that it shows."""
    folder.mkdir()
    page = ROOT / "docs/tutorial.md"
    script = f'PATH="{programs}:$PATH"\n' + "".join(blocks(page, "sh"))
    printed = call("sh", "-e", "-c", script, cwd=folder)
    for line in "".join(blocks(page, "text")).splitlines():
        assert re.search(".*".join(map(re.escape, line.split("..."))), printed), line


def install(source, folder):
    environment, package = folder / "env", f"git+{ROOT.as_uri()}"
    if source == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
        (package,) = folder.glob("*.whl")
    call(sys.executable, "-m", "venv", environment)
    pins = ROOT / "requirements.txt"
    call(environment / "bin/pip", "install", "--no-compile", "--constraint", pins, package)
    return environment


def test_the_tutorial(tmp_path):
    environment = install("wheel", tmp_path)
    installed = snapshot(environment)
    follow_tutorial(environment / "bin", tmp_path / "tutorial")
    assert snapshot(environment) == installed, "a run must not need to write to the install"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_quick_run(source, tmp_path):
    environment, work = install(source, tmp_path), tmp_path / "empty"
    work.mkdir()
    installed, bench = snapshot(environment), environment / "bin/localpp-bench"
    lines = call(bench, "run", "--cores", "2", cwd=work).splitlines()
    assert len(lines) <= 20
    assert lines[-1].endswith("results/quick/report.html")
    cells = read_table(work / "results/quick/tables/paper_comparison.tsv")
    assert len(cells) == len(paper_values().query("genes < 1000"))
    assert "by maximum likelihood" in (work / "results/quick/report.html").read_text()
    assert "results/paper/" in call(
        bench, "run", "--preset", "paper", "--profile", "local", "-n", cwd=work
    )
    assert "digraph" in call(bench, "run", "--dag", cwd=work)
    call(bench, "run", "--report", "flow.html", cwd=work)
    assert "figure2.png" in (work / "flow.html").read_text()
    call(bench, "init", "mine.yaml", cwd=work)
    assert "Nothing to be done" in call(bench, "run", "--configfile", "mine.yaml", "-n", cwd=work)
    assert snapshot(environment) == installed, "a run must not need to write to the install"
