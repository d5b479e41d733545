"""The config's checks, and the files that the project ships."""

import json
import re
from pathlib import Path

import pytest

from evaluation.cli import PRESETS, main
from evaluation.settings.config import Config
from evaluation.settings.load import load_config, read_config, schema_text
from evaluation.storage import layout
from evaluation.workflow.plan import Plan
from localpp import InputError
from tests.benchmark.conftest import ROOT

START = "run: r\nexperiments:\n  e:\n    replicates: 2\n"


def written(text):
    Path("c.yaml").write_text(text)
    return read_config("c.yaml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            START + "    model: {hieght: 3}",
            "line 5: experiments.e.model.hieght: unknown key; did you mean height?",
        ),
        (START + "    taxa: 30", "experiments.e.taxa: this key belongs in another section"),
        (
            START + "    genes: [10, 0]",
            "experiments.e.genes.1: should be greater than or equal to 1, not 0",
        ),
        (
            START + "    model: {clock: {rate: -1}}",
            "experiments.e.model.clock.rate: should be greater than 0",
        ),
        (START + "    model: {height: .inf}", "height: should be a finite number"),
        (START + "    replicates: 3", "line 5: experiments.e.replicates is given twice"),
        (
            START + "    species_trees: [astral]",
            "names `astral`, which is not one of true, quartet",
        ),
        (
            START + "    species_trees: [concatenation]",
            "needs gene trees with `error_model: sequences`",
        ),
        (START + "    gene_trees: {x: {error_model: perturb}}", "gene_trees.x: `c` is needed"),
        (
            START + "    gene_trees: {x: {error_model: perturb, c: {low: 1}}}",
            "has no value for `all`",
        ),
        (START + "    scoring: {b: {support: mlbs}}", "`scoring.b` fits none"),
        (START + "    conditions: {../up: {}}", "a name may hold only letters"),
        (START + "version: 2", "version: should be 1"),
        (START + "studies: {prior: f}", "`f`, which is not an experiment"),
        ("run: r\nexperiments: {e: {}}", "experiments.e.replicates: this key is required"),
        ("run: reference", "holds the published results"),
        ("run: [", "this is not YAML"),
    ],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(InputError, match=f"(?s)c.yaml.*{re.escape(message)}"):
        written(text)


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_another_encoding_is_named(encoding, capsys):
    Path("c.yaml").write_text("title: Noë", encoding=encoding)
    assert main(["run", "--configfile", "c.yaml"]) == 1
    assert "c.yaml, line 1: this is not UTF-8" in capsys.readouterr().err


def test_yamls_own_types_are_taken_as_meant():
    design = written(
        START + "    species_trees: [true]\n    conditions: {2024: {height: 1e6}}"
    ).experiments["e"]
    assert design.species_trees == ("true",)
    assert design.conditions["2024"].height == 1e6


def test_a_condition_changes_only_what_it_names():
    text = (
        START
        + "    model: {taxa: 9, clock: {rate: 2}}\n    conditions: {a: {clock: {gene_shape: 3}}}"
    )
    model = written(text).experiments["e"].conditions["a"]
    assert (model.taxa, model.clock.rate, model.clock.gene_shape) == (9, 2, 3)


def test_a_config_without_experiments_changes_the_quick_run():
    assert list(written(START).experiments) == ["e"]
    assert list(written("seed: 7").experiments) == ["a200", "avian"]
    assert load_config({"seed": 7}).seed == 7


@pytest.mark.parametrize("preset", PRESETS)
def test_presets_plan_distinct_jobs_that_survive_json(preset):
    config = read_config(layout.CONFIG_FOLDER / PRESETS[preset])
    tasks = Plan(config).tasks
    assert config.run == preset
    assert len({task.output for task in tasks}) == len(tasks)
    for task in {type(task): task for task in tasks}.values():
        assert (
            type(task).model_validate_json(task.model_dump_json()).model_dump() == task.model_dump()
        )


def test_stored_configs_still_open_whole():
    records = sorted(ROOT.glob("results/reference/*/run.json"))
    assert records
    for path in records:
        stored = json.loads(path.read_text())["config"]
        assert Config.model_validate(stored).model_dump(mode="json", exclude_unset=True) == stored


def test_the_schema_file_is_current():
    assert (layout.CONFIG_FOLDER / "schema.json").read_text() == schema_text(), "run `make schema`"


def test_init_writes_a_config_and_never_overwrites(capsys):
    assert main(["init", "--preset", "paper"]) == 0
    assert read_config("config.yaml").run == "paper"
    assert main(["init"]) == 1
    assert "config.yaml: File exists" in capsys.readouterr().err
    assert read_config("config.yaml").run == "paper"
