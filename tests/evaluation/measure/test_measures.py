"""Measures against values worked out by hand."""

import math

import numpy as np
import pandas as pd
import pytest

from evaluation.measure.compare import compare_tallies
from evaluation.measure.metrics import Branches
from evaluation.measure.paper import is_consistent, paper_comparison, paper_values, tolerance
from evaluation.measure.tally import Tally, percent
from evaluation.score.candidates import candidate_keys, looked_up, true_lengths
from evaluation.settings.load import read_config
from evaluation.storage.records import LABELS, read_table, write_table
from evaluation.trees.exchange import on_taxa
from localpp.trees.branches import internal_branches
from localpp.trees.tree import Tree
from tests.oracles import read

COLUMNS = [
    "replicate",
    "true_topology",
    "support1",
    "support2",
    "support3",
    "true_length",
    "length",
]
RECORDS = pd.DataFrame(
    [
        (1, 1, 1.00, 0.00, 0.00, 1.0, 10.0),
        (1, 1, 0.60, 0.30, 0.10, 1e-6, 1e-4),
        (2, 2, 0.95, 0.05, 0.00, 2.0, 0.0),
        (2, 0, 0.50, 0.25, 0.25, 1.0, np.nan),
    ],
    columns=COLUMNS,
).assign(
    length_low=[0.5, 0.1, 0, np.nan],
    length_high=[20, 1, 3, np.nan],
    asymmetry_p_holm=[1, 1, 0.01, np.nan],
    prior_rate=0.5,
    species_tree="true",
    model_tree="tree",
)


@pytest.mark.parametrize(
    ("metric", "expected"),
    {
        ("precision", 0.95): 100 / 2,
        ("recall", 0.95): 100 / 3,  # of true candidates, not of true branches
        ("recall_of_branches", 0.95): 100 / 4,
        ("fpr", 0.95): 100 / 9,
        ("recall_at_fpr", 0.01): 100 / 3,
        ("brier", None): (0.16 + 0.09 + 0.01 + 2 * 0.95**2 + 0.25 + 2 * 0.25**2) / 12,
        ("log_error", None): 1.5,
        ("log_error_trimmed", None): 1,
        ("zero_lengths", None): 100 / 3,
        ("rmse", None): math.sqrt((81 + 4) / 3),
        ("rmse_trimmed", None): math.sqrt((81 + 4) / 2),
        ("coverage", None): 200 / 3,
        ("confident_false", 0.95): 25,
        ("false_flagged", 0.05): 100,
        ("trees_flagged", 0.05): 50,
    }.items(),
    ids=str,
)
def test_measures(metric, expected):
    assert dict(Branches(RECORDS).tallies([0.95]))[metric].value == pytest.approx(expected)


def test_a_candidate_is_true_if_the_true_tree_has_its_split():
    truth = read("(((a,b):1,c):2,d,e);")
    found = {}
    for text in ("(((a,b),c),d,e);", "(((c,a),b),d,e);", "(((a,c),b),d,e);", "(((a,d),c),b,e);"):
        tree = Tree.from_set(on_taxa(read(text), truth.taxa))
        keys = candidate_keys(tree, internal_branches(tree), truth.taxa)
        found[text] = looked_up(keys, true_lengths(truth), 0)[0].tolist()
    assert list(found.values()) == [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]]


def test_cells_take_the_papers_names_and_tolerances():
    rows = [
        ("a200", "low", 1000, "true", "true", "true", "default", "none", "", "recall", 0.99, 95.7),
        (
            "a200",
            "low",
            1000,
            "quartet",
            "estimated",
            "true",
            "default",
            "perturb",
            "",
            "recall",
            0.99,
            92,
        ),
        (
            "avian",
            "all",
            1000,
            "true",
            "true",
            "500bp",
            "mpest",
            "sequences/nj",
            "t",
            "rmse",
            None,
            9,
        ),
        (
            "avian",
            "all",
            1000,
            "true",
            "true",
            "500bp",
            "mpest",
            "sequences/nj",
            "t",
            "rmse_trimmed",
            None,
            2,
        ),
    ]
    measures = pd.DataFrame(rows, columns=[*LABELS, "metric", "threshold", "value"])
    table = paper_comparison(measures.assign(ci_low=0, ci_high=0, replicates=1), read_config())
    assert list(table.columns[:9]) == list(paper_values().columns[:9])
    assert table[
        ["condition", "gene_trees", "metric", "paper", "measured", "agrees"]
    ].to_numpy().tolist() == [
        ["low", "true", "recall", 98.3, 95.7, "false"],
        ["low", "true", "recall", 98.4, 92, "true"],
        ["500bp", "estimated", "rmse_mpest", 1.65, 2, "true"],
    ]
    assert [tolerance("rmse", paper, True) for paper in (0.03, 5)] == [0.01, 1]


@pytest.mark.parametrize(
    ("paper", "replicates", "expected"),
    [
        (93.3, 100, True),
        (93.4, 100, False),
        (86.7, 100, False),
        (88.2, 100, True),
        (92.6, 1, False),
    ],
)
def test_consistency_widens_each_side_for_the_papers_own_error(paper, replicates, expected):
    # At 100 replicates, 90 (89 to 92) becomes 88.59 to 92.83; rounding adds 0.5.
    cell = {"dataset": "a200", "measured": 90.0, "ci_low": 89.0, "ci_high": 92.0, "rounding": 0.5}
    cells = pd.DataFrame([cell | {"paper": paper, "replicates": replicates}])
    assert is_consistent(cells).item() == expected


def test_rounding_is_that_of_the_printed_value():
    rounding = paper_values().groupby("source").rounding.unique().map(list).to_dict()
    assert [rounding[f"table{n}"] for n in (1, 2, 3)] == [[0.5], [0.05], [0.005]]


def test_compare_controls_the_error_of_the_whole_table_and_finds_a_real_loss():
    rng = np.random.default_rng(1)

    def run(loss=0):
        """A hundred measures of six replicates, each a share of a few branches."""
        counts = rng.binomial(27, np.r_[0.8 - loss, shares][:, None], (100, 6))
        tallies = (Tally(np.arange(6), np.c_[row, np.full(6, 27)], percent) for row in counts)
        return {("e", "c", 1, "", "", "", ""): {("recall", i): t for i, t in enumerate(tallies)}}

    shares = np.linspace(0.5, 0.99, 99)
    verdicts = [set(compare_tallies(run(), run(), False).verdict) for _ in range(40)]
    assert sum(bool(found & {"better", "worse"}) for found in verdicts) <= 4  # 5% gives 2
    assert compare_tallies(run(), run(loss=0.5), False).verdict[0] == "worse"


def test_labels_come_back_from_a_table_as_they_were(tmp_path):
    names = ["true", "NA", "0.50", "1-2", "007", ""]
    write_table(pd.DataFrame({"condition": names, "value": 1}), tmp_path / "t.tsv")
    assert read_table(tmp_path / "t.tsv").condition.tolist() == names
