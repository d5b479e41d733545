"""Notes on settings that have no effect."""

from pathlib import Path

import pytest

from evaluation.settings.load import PRESETS, read_config
from evaluation.settings.unused import unnamed_estimators, unused_settings
from tests.evaluation.conftest import SEQUENCES, planned, run_here, tiny

FIXED = {"species_tree": "model_tree"}


@pytest.mark.parametrize(
    ("settings", "note"),
    [
        (tiny() | {"external": {"x": {"command": "x {genes}"}}}, "`external.x` has no effect"),
        (tiny(model=FIXED | {"taxa": 9}), "`experiments.e.model.taxa` has no effect"),
        (tiny(model=FIXED, sweep={"height": [1e5, 1e6]}), "model.height` has no effect"),
        (tiny(model={"gene_flow": {"introgressions": 2}}), "model.gene_flow` has no effect"),
        (tiny(model={"length_units": "generations"}), "model.length_units` has no effect"),
        (tiny(backbone=0.2), "e.backbone` has no effect"),
        (tiny(gene_trees={"t": {"sites": 100}}), "t.sites` has no effect"),
        (tiny(scoring={"s": {"simulations": 300}}), "s.simulations` has no effect"),
        (tiny(gene_trees={"t": SEQUENCES}), "t` names no `estimator`, and so gets `nj`"),
    ],
)
def test_a_setting_without_effect_is_named_before_the_run(settings, note, capfd):
    planned(settings)
    notes = [line for line in capfd.readouterr().err.splitlines() if line.startswith("Note:")]
    assert len(notes) == 1
    assert note in notes[0]


def test_a_setting_that_one_condition_uses_has_an_effect(capfd):
    planned(tiny(conditions={"random": {}, "fixed": FIXED}))
    assert "Note:" not in capfd.readouterr().err


def test_the_report_says_that_a_model_tree_was_not_used():
    Path("mine.tre").write_text("(a,(b,(c,d):1):1);")
    page = (run_here(tiny() | {"model_tree": "mine.tre"}) / "report.html").read_text()
    assert "model_tree has no effect, since no experiment uses it" in page


@pytest.mark.parametrize("preset", PRESETS)
def test_what_init_writes_names_its_estimators_and_has_no_idle_setting(preset):
    config = read_config(PRESETS[preset])
    assert not [*unnamed_estimators(config), *unused_settings(config, uses_model_tree=True)]
