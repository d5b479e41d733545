"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import yaml

from evaluation.cli import main as bench
from evaluation.settings.load import read_config
from tests.evaluation.conftest import ROOT, run_here

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def with_blocks(language):
    """The tutorial is followed in test_install.py, with nothing but the installed package."""
    chosen = [page for page in PAGES if blocks(page, language) and page.stem != "tutorial"]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def _checkout(tmp_path, monkeypatch):
    for name in ("example", "results/reference/regression"):
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)


@with_blocks("sh")
def test_commands(page, cli):
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *words = shlex.split(line, comments=True)
        assert {"localpp": lambda w: cli(*w)[0], "localpp-bench": bench.main}[program](
            words
        ) == 0, line


@with_blocks("console")
def test_long_commands_are_at_least_well_formed(page):
    """These take too long, or need a cluster. A run that has no profile is planned."""
    for line in "".join(blocks(page, "console")).splitlines():
        program, *words = shlex.split(line, comments=True)
        if program == "make":
            assert f"\n{words[0]}:" in (ROOT / "Makefile").read_text()
        elif program == "localpp-bench" and words[0] == "run" and "--profile" not in words:
            assert bench.main([*words, "--dry-run", "--quiet", "all"]) == 0, line


@with_blocks("python")
def test_python(page, capsys):
    exec("".join(blocks(page, "python")), {})
    assert "0.66" in capsys.readouterr().out


@with_blocks("yaml")
def test_configs(page):
    for block in blocks(page, "yaml"):
        Path("config.yaml").write_text(block)
        if read_config("config.yaml").real_data.get("primates"):
            assert (run_here(yaml.safe_load(block)) / "report.html").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
