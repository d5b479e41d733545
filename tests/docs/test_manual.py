"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from argparse import ArgumentParser
from importlib import import_module
from pathlib import Path

import pytest
import yaml
from snakemake.cli import get_argument_parser

from evaluation.cli import main as bench
from evaluation.settings.load import read_config
from localpp.cli.arguments import build_parser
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


class Parsed(BaseException):
    """A script has accepted its arguments, and is about to start work."""


def script_accepts(words, monkeypatch):
    def parse_and_stop(parser):
        raise Parsed(parser.parse_known_args(words[2:])[1])

    assert words[0] == "-m"
    monkeypatch.setattr(ArgumentParser, "parse_args", parse_and_stop)
    with pytest.raises(Parsed) as unknown:
        import_module(words[1]).main()
    return unknown.value.args == ([],)


def bench_accepts(words, _monkeypatch):
    arguments, others = bench._parser().parse_known_args(words)
    profile = getattr(arguments, "profile", None)
    if profile and not (ROOT / "config/profiles" / profile).is_dir():
        return False
    return not others or not get_argument_parser().parse_known_args(others)[1]


ACCEPTS = {
    "make": lambda words, _: f"\n{words[0]}:" in (ROOT / "Makefile").read_text(),
    "localpp": lambda words, _: not build_parser().parse_known_args(words)[1],
    "localpp-bench": bench_accepts,
    "python": script_accepts,
}
LONG_COMMANDS = [
    line
    for page in PAGES
    if page.stem != "tutorial"
    for line in "".join(blocks(page, "console")).splitlines()
]


def is_well_formed(line, monkeypatch):
    program, *words = shlex.split(line, comments=True)
    return ACCEPTS[program](words, monkeypatch)


@pytest.mark.parametrize("line", LONG_COMMANDS, ids=lambda line: line[:40])
def test_long_commands_are_at_least_well_formed(line, monkeypatch):
    """These take too long, or need a cluster or other programs, so they are only parsed."""
    assert is_well_formed(line, monkeypatch)


@pytest.mark.parametrize(
    "line",
    [
        "make nothing",
        "localpp infer -i genes.tre --no-such-option",
        "localpp-bench run --profile nowhere",
        "localpp-bench run --profile slurm --no-such-option",
        "python -m benchmarks.scoring --no-such-option",
    ],
)
def test_a_malformed_long_command_is_noticed(line, monkeypatch):
    assert not is_well_formed(line, monkeypatch)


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
