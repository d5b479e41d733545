"""The config's checks, and the files that the project ships."""

import json
import re
from pathlib import Path

import pytest

from evaluation.cli.main import main
from evaluation.settings.config import Config
from evaluation.settings.load import PRESETS, read_config, schema_text
from evaluation.storage import layout
from evaluation.workflow.plan import Plan
from localpp import InputError
from tests.evaluation.conftest import DATA, ROOT

START = "run: r\nexperiments:\n  e:\n    replicates: 2\n"
SWEPT = START + "    gene_trees: {x: {error_model: sequences}}\n    sweep: {gene_trees.x."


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
        (START + "    model: {height: .inf}", "height: should be a valid number"),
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
        ("run: r\nexperiments: {e: {}}", "experiments.e: `replicates` is required"),
        ("experiments: {e: {replicates: 1}}", "run: this key is required"),
        (START + "    genes: 2000000000", "experiments.e.genes: the limit is 1,000,000"),
        ("run: r\nexperiments: {e: {replicates: 2e9}}", "e.replicates: the limit is 100,000"),
        (START + "    model: {taxa: 20000}\n    genes: 1e6", "the limit of 1,000,000,000 leaves"),
        (START + "    genes: 1,000", "should be a number without a comma"),
        (START + "\tgenes: 10", "line 5: this is not YAML: use spaces, not tabs"),
        (START + "    sweep: {hieght: [1]}", "`sweep.hieght` is not a setting of `model`"),
        (START + "    sweep: {taxa: [10, 3]}", "`sweep.taxa` should be greater than or equal to 4"),
        (START + "    sweep: {folders: [1]}", "`sweep.folders` is not a setting of `model` that"),
        (START + "    sweep: {gene_trees.x.sites: [9]}", "no setting of an entry of `gene_trees`"),
        (SWEPT + "sites: [0]}", "`sweep.gene_trees.x.sites` should be greater than"),
        (SWEPT + "collapse: [10]}", "at 10: `collapse` needs supports"),
        (SWEPT + "missing.gene_spread: [1]}", "needs `fraction` beside it"),
        (
            START + "    gene_trees: {x: {error_model: sequences, bootstrap: 9}}\n"
            "    sweep: {gene_trees.x.bootstrap: [0, 9]}\n    scoring: {m: {support: mlbs}}",
            "`sweep` changes which methods apply",
        ),
        ("run: reference", "holds the published results"),
        ("run: [", "this is not YAML"),
    ],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(InputError, match=f"(?s)c.yaml.*{re.escape(message)}"):
        written(text)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-32", "utf-8-sig", "cp1252"])
def test_any_encoding_is_read(encoding):
    Path("c.yaml").write_text("title: Noë\n" + START, encoding=encoding, newline="\r\n")
    assert read_config("c.yaml") == written("title: Noë\n" + START)


@pytest.mark.parametrize(
    ("typed", "genes"),
    [
        ("20", (20,)),
        ("[1e3]", (1000,)),
        ("1.5E+3", (1500,)),
        ("50, 200", (50, 200)),
        ("[010, 1_000, '7', 8.0]\t", (10, 1000, 7, 8)),
    ],
)
def test_numbers_and_lists_as_people_type_them(typed, genes):
    assert written(f"{START}    genes: {typed}").experiments["e"].genes == genes


@pytest.mark.parametrize("name", ["2027-01-05", "1.10", "007", "no", "1e3"])
def test_a_name_stays_as_it_was_typed(name):
    assert written(f"run: {name}").run == name


def test_a_key_without_a_value_is_left_out_unless_null_means_something():
    config = written(
        START + "    gene_trees:\n    conditions:\n      a:\n      b: {height: }\ntitle:"
    )
    assert [model.height for model in config.experiments["e"].conditions.values()] == [2e6, None]


def test_an_alias_cannot_exhaust_the_memory():
    rows = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 12)]
    with pytest.raises(InputError, match="too large"):
        written("\n".join(["a0: &a0 1", *rows]))


def test_a_sweep_expands_into_conditions():
    text = "    conditions: {a: {taxa: 9}, b: {}}\n"
    text += "    sweep: {height: [1e6, 2e6], clock.rate: 1e-8}"
    conditions = written(START + text).experiments["e"].all_conditions
    assert len(conditions) == 4
    model = conditions["a_height-2000000_clock.rate-1e-08"].model
    assert (model.taxa, model.height, model.clock.rate) == (9, 2e6, 1e-8)


def test_a_sweep_reaches_the_tasks_of_gene_trees_and_scoring():
    text = "    gene_trees: {v1.0: {error_model: sequences}}\n"
    text += "    sweep: {gene_trees.v1.0.sites: [50, 90], "
    text += "scoring.default.prior_rate: 2, model.substitution.rate_shifts: 3}"
    plan = Plan(written(START + text))
    for batch, sites in zip(plan.batches(), (50, 90), strict=True):
        task = plan.estimate(batch | {"treatment": "v1.0", "part": "1-9"})
        assert (task.treatment.sites, task.model.substitution.rate_shifts) == (sites, 3)
        assert plan.score(batch).scorings["default"].prior_rate == 2


def test_too_many_jobs_are_refused():
    split = "    gene_trees: {x: {error_model: sequences, genes_per_job: 1}}"
    config = written(f"{START}    genes: 1e6\n    replicates_per_job: 1\n{split}")
    with pytest.raises(InputError, match="limit of 200,000 jobs"):
        Plan(config)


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
    assert read_config(changes={"seed": 7}).seed == 7


@pytest.mark.parametrize("preset", PRESETS)
def test_presets_are_named_after_their_runs(preset):
    assert read_config(PRESETS[preset]).run == preset


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    return whole == part


def test_stored_configs_still_open_whole():
    stored_by_release = DATA / "format-1/run.json"
    for path in (stored_by_release, *ROOT.glob("results/reference/*/run.json")):
        stored = json.loads(path.read_text())["config"]
        assert holds(Config.model_validate(stored).model_dump(mode="json"), stored)
    typed = read_config(DATA / "format-1/config.yaml").model_dump(mode="json")
    assert holds(typed, json.loads(stored_by_release.read_text())["config"])


def test_the_schema_file_is_current():
    assert (layout.CONFIG_FOLDER / "schema.json").read_text() == schema_text(), "run `make schema`"


def test_init_writes_a_config_and_never_overwrites(capsys):
    assert main(["init", "--preset", "paper"]) == 0
    assert read_config("config.yaml").run == "paper"
    assert main(["init"]) == 1
    assert "config.yaml: File exists" in capsys.readouterr().err
    assert read_config("config.yaml").run == "paper"
