"""Results name the code that made them."""

import hashlib
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from evaluation.cli.main import main
from evaluation.report.provenance import code_record, source_files, sources_hash
from evaluation.storage import layout
from tests.evaluation.conftest import ROOT

SOURCES = ["Snakefile", "config/values.tsv", "evaluation/a.smk", "localpp/a.py", "localpp_bench.py"]


def git(*words):
    identity = ["-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=false"]
    return subprocess.check_output(["git", *identity, *words], text=True).strip()


def commit():
    git("add", ".")
    git("commit", "--quiet", "--message", "A change")
    return git("rev-parse", "HEAD")


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def move_code(monkeypatch, root, home):
    monkeypatch.setattr(layout, "IMPORT_ROOT", root)
    monkeypatch.setattr(layout, "SNAKEFILE", home / "Snakefile")
    monkeypatch.setattr(layout, "CONFIG_FOLDER", home / "config")


@pytest.fixture
def head(tmp_path, monkeypatch):
    """The commit of a small checkout, which is the working folder and stands for ours."""
    for name in [*SOURCES, "benchmarks/b.py", "README.md"]:
        write(name, name)
    move_code(monkeypatch, tmp_path, tmp_path)
    git("init", "--quiet")
    return commit()


def origins(capsys, *words):
    assert main(["provenance", *words]) == 0
    lines = capsys.readouterr().out.splitlines()[:-1]
    return {Path(line.split()[0]).name: line.split(maxsplit=1)[1] for line in lines}


def test_the_hash_is_that_of_the_sources_checksums(head):
    listing = "".join(f"{hashlib.sha256(n.encode()).hexdigest()}  {n}\n" for n in SOURCES)
    expected = hashlib.sha256(listing.encode()).hexdigest()
    write("README.md", "Words are not code.")
    write("localpp/__pycache__/a.pyc", "")
    assert code_record() == {"commit": head, "modified": False, "sources": expected}


@pytest.mark.parametrize("name", [*SOURCES, "localpp/new/page.html"])
def test_any_edit_to_the_sources_shows(name, head):
    before = sources_hash()
    write(name, "edited")
    assert sources_hash() != before
    assert code_record()["modified"]


def test_an_install_has_the_same_hash_and_not_the_commit_of_the_folder_around_it(head, monkeypatch):
    expected, site = sources_hash(), Path("env").absolute()
    for name in SOURCES:
        write(
            site / ("evaluation" if name.startswith(("Snakefile", "config")) else "") / name, name
        )
    move_code(monkeypatch, site, site / "evaluation")
    assert code_record() == {"commit": None, "modified": None, "sources": expected}
    write(site / "localpp-1.dist-info/direct_url.json", '{"vcs_info": {"commit_id": "abc"}}')
    assert code_record()["commit"] == "abc"


def test_every_file_of_the_packages_counts_as_a_source():
    files = {f for package in ("localpp", "evaluation") for f in (ROOT / package).rglob("[!.]*.*")}
    others = files - set(source_files().values())
    assert {file.name for file in others if "__pycache__" not in file.parts} == {"py.typed"}


def test_the_command_tells_this_code_from_other_code(head, capsys):
    write("results/reference/new/run.json", json.dumps({"format": 1, "code": code_record()}))
    write("results/reference/new/tables/own.tsv", "a\n")
    write("results/reference/old/run.json", '{"format": 1}')
    for name in ("recorded", "bare"):
        write(f"results/reference/speed/{name}.tsv", "a\n")
    origins(capsys, "--record", "results/reference/speed/recorded.tsv")
    stored, unknown = commit(), "unknown code: it has no record"
    found = {"new": "this code", "old": unknown, "recorded.tsv": "this code", "bare.tsv": unknown}
    assert origins(capsys) == found

    write("benchmarks/b.py", "Only the tables come from this.")
    older = f"other code: committed in {stored[:7]}, and 1 source file has changed since"
    other = f"other code: commit {head[:7]}"
    assert origins(capsys) == found | {"recorded.tsv": other, "bare.tsv": older}

    git("checkout", "--quiet", "benchmarks")
    write("localpp/a.py", "edited")
    assert origins(capsys) == {"new": other, "old": older, "recorded.tsv": other, "bare.tsv": older}


def test_a_record_does_not_vouch_for_a_table_that_has_changed(head, capsys):
    write("table.tsv", "a\n")
    assert origins(capsys, "--record", "table.tsv") == {"table.tsv": "this code"}
    write("table.tsv", "b\n")
    shutil.rmtree(".git")
    assert origins(capsys, "table.tsv") == {"table.tsv": "unknown code: it has no record"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent"], "absent: No such file"),
        (["."], "there is no run and no table"),
        (["--record", "."], "--record takes .tsv files"),
    ],
)
def test_a_wrong_path_is_named(words, message, capsys):
    assert main(["provenance", *words]) == 1
    assert message in capsys.readouterr().err
