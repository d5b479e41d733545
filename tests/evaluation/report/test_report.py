"""The claims, the findings, the figures and the page."""

import math
import re
from typing import get_args

import pandas as pd
import pytest

from evaluation.measure.intervals import Estimate
from evaluation.report.descriptions import labels, scoring_in_words
from evaluation.report.findings import winners
from evaluation.report.paper_claims import CLAIMS
from evaluation.report.verdicts import overall
from evaluation.report.wording import number
from evaluation.settings.config import Study
from evaluation.settings.variants import Scoring
from evaluation.storage.records import read_table
from tests.evaluation.conftest import SEQUENCES, run_here, tiny


def claim(words):
    (found,) = (claim for claim in CLAIMS if words in claim.text)
    return found


@pytest.mark.parametrize(
    ("words", "low", "high", "verdict"),
    [
        ("larger log error", 0.01, 0.1, "reproduced"),
        ("larger log error", -0.01, 0.1, "inconclusive"),
        ("larger log error", -0.01, 0.01, "not reproduced"),
        ("larger log error", -0.1, -0.01, "reversed"),
        ("larger log error", math.nan, math.nan, "inconclusive"),
        ("costs recall", -5, -1, "reproduced"),
        ("costs recall", -5, 5, "inconclusive"),
        ("costs recall", 1, 5, "reversed"),
        ("at 0.7 is", 96, 98, "not reproduced"),
        ("at 0.7 is", 98, 99.5, "inconclusive"),
        ("at 0.7 is", 98.2, 99.5, "reproduced"),
        ("do not grow", -0.2, 0.2, "reproduced"),
        ("do not grow", -0.2, 0.5, "inconclusive"),
        ("do not grow", 0.4, 0.5, "not reproduced"),
        ("NJst trees, recall", -2, 2, "reproduced"),
        ("NJst trees, recall", -4, 2, "inconclusive"),
        ("NJst trees, recall", -9, -4, "not reproduced"),
        ("NJst trees, recall", 4, 9, "not reproduced"),
    ],
)
def test_a_verdict_follows_from_the_interval(words, low, high, verdict):
    assert claim(words).rule.judge(Estimate((low + high) / 2, low, high, 10)) == verdict


@pytest.mark.parametrize("rule", [claim.rule for claim in CLAIMS], ids=repr)
def test_no_verdict_comes_of_knowing_nothing(rule):
    for reach in (1000, math.nan):
        assert rule.judge(Estimate(0, -reach, reach, 2)) == "inconclusive"


@pytest.mark.parametrize(
    ("value", "text"),
    [(8.882e-16, "0"), (-1e-17, "0"), (50.0, "50"), (3.2e-5, "0.000032"), (12345.6, "12,346")],
)
def test_numbers_are_plain(value, text):
    assert number(value) == text


def test_one_case_that_fails_decides_a_claim():
    assert overall(["reproduced", "not reproduced"]) == "not reproduced"
    assert overall(["not reproduced", "reversed", "reproduced"]) == "reversed"


def test_unbiased_error_does_not_reproduce_the_growth_of_false_branches():
    folder = run_here(tiny(paper_dataset="a200", replicates=12, genes=[20, 200]))
    verdicts = read_table(folder / "tables/claims.tsv").set_index("claim").verdict
    assert verdicts[claim("when gene trees are estimated").text] != "reproduced"
    assert verdicts[claim("too short").text] == "reproduced"
    assert "grow with the number of genes when" in (folder / "report.html").read_text()


def test_a_method_wins_only_if_it_clearly_beats_every_other():
    pairs = pd.DataFrame(
        [("b", "a", 1, 2), ("c", "a", 1, 2), ("c", "b", -1, 1)],
        columns=["method", "against", "ci_low", "ci_high"],
    ).assign(experiment="e", condition="all", genes=1, gene_trees="", metric="species_tree_error")
    assert next(winners(pairs)).endswith("the most accurate is a.")
    assert "none of a, b and c" in next(winners(pairs.assign(ci_low=[1, -1, -1])))


def test_every_study_runs_and_the_report_keeps_text_as_text():
    settings = tiny(
        scoring={"auto": {"prior_rate": "auto"}}, species_trees=["true", "njst"], genes=[30]
    )
    studies = dict.fromkeys(get_args(Study), "e")
    folder = run_here(settings | {"studies": studies, "title": "<script>x</script>"}, draw=True)
    page = (folder / "report.html").read_text()
    assert "<script>x" not in page
    assert "&lt;script&gt;x" in page
    assert page.count('src="data:image/png') == page.count("src=") == len(studies) + 1
    for study in studies:
        assert "perturb" in set(read_table(folder / f"tables/{study}.tsv").error_model)


def test_a_sweep_is_drawn_against_its_setting():
    settings = tiny(
        replicates=2,
        genes=[10],
        sweep={"height": [1e5, 1e7]},
        gene_trees={"nj": SEQUENCES | {"bootstrap": 3}},
        species_trees=["true", "njst"],
        scoring={"mlbs": {"support": "mlbs"}},
    )
    figures = run_here(settings, draw=True) / "figures"
    points = read_table(figures / "sweep_e.tsv")
    recall = points[points.measure == "Recall (%)"].set_index("x").value
    assert recall[1e5] < recall[1e7]
    assert {path.suffix for path in figures.glob("sweep_e.*")} == {".png", ".pdf", ".tsv", ".txt"}


def test_the_page_in_a_browser(browser):
    settings = tiny(paper_dataset="a200", species_trees=["true", "njst", "quartet"], genes=[9, 100])
    folder = run_here(settings, draw=True)
    browser.get((folder / "report.html").absolute().as_uri())
    text = browser.execute_script("return document.body.textContent").split("How it was made")[1]
    assert not re.search(r"\d\.0 genes|\de-\d\d|sequences/", text)
    assert "machinery on 3 replicates" in browser.find_element("css selector", "p").text
    for width in (1366, 375):
        screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        assert browser.execute_script("return document.documentElement.scrollWidth") <= width
        assert browser.execute_script("return document.images[0].y") < 1600
    assert browser.execute_script("return [...document.images].every(i => i.naturalWidth)")
    assert not browser.execute_script("return performance.getEntriesByType('resource')")
    for link in browser.find_elements("css selector", "nav a"):
        assert browser.find_element("id", link.get_dom_attribute("href")[1:])
    figures = browser.find_elements("css selector", "figure")
    assert len(browser.find_elements("css selector", "nav .figures a")) == len(figures)
    (roc,) = (figure for figure in figures if figure.text.startswith("ROC\n"))
    assert "too wide to draw" in roc.text
    assert read_table(folder / "figures/roc_e.tsv").ci_low.notna().any()
    (small := roc.find_element("css selector", "img")).click()
    large = browser.find_element("css selector", "dialog img")
    assert large.size["width"] > 1.5 * small.size["width"]
    large.click()
    drawn = read_table(folder / "figures/figure3_e.tsv").query(
        "x == 0.95 and series == '100 genes'"
    )
    at_a_glance = [cell.text for cell in browser.find_elements("css selector", ".glance tbody td")]
    assert at_a_glance[:2] == [f"{value:.1f}" for value in drawn.value]
    table = browser.find_element("css selector", "#methods ~ .scroll table")
    for expected in (["9", "9", "100", "100"], ["100", "100", "9", "9"]):
        table.find_element("css selector", "th:nth-child(3) button").click()
        cells = table.find_elements("css selector", "td:nth-child(3)")
        assert [cell.get_property("textContent") for cell in cells] == expected


def test_variants_keep_their_names_unless_their_settings_tell_them_apart():
    scorings = {"a": Scoring(), "b": Scoring(collapse=33, normalization="pooled")}
    assert labels(scorings, scoring_in_words) == {"a": "Default", "b": "Collapsed below 33, pooled"}
    assert labels(scorings | {"c": Scoring(length="ml")}, scoring_in_words) == {}
