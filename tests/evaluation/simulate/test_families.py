"""Gene duplication and loss, backbones and lengths in substitutions, in the benchmark."""

import io
import math
from collections import Counter
from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy import stats

import localpp
from evaluation.settings.config import Config
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import simulate
from evaluation.storage.records import read_records, read_table
from localpp.simulation.bounded import coalescence_times, family_tree, transitions
from localpp.simulation.coalescent import Populations
from localpp.simulation.locus_tree import Segment, locus_tree
from localpp.trees.gene_tree import tree_set
from localpp.trees.tree import Tree
from tests.evaluation.conftest import run_here, tiny

SPECIES = localpp.read_trees(
    io.StringIO("((((A:0.3,B:0.3):0.2,C:0.5):0.3,(D:0.6,E:0.6):0.2):0.4,F:1.2);")
)
POPULATIONS, RATES = Populations.of(SPECIES), np.ones(11)
PARALOGS = {"taxa": 9, "height": 5e5, "duplication_rate": 1e-6, "loss_rate": 5e-7}


def tavare(entering, leaving, time):
    """Tavaré (1984), equation 6.1, with enough digits for its alternating terms."""
    with mpmath.workdps(150):
        return mpmath.fsum(
            mpmath.exp(-k * (k - 1) * mpmath.mpf(time) / 2)
            * (-1) ** (k - leaving)
            * (2 * k - 1)
            * mpmath.rf(leaving, k - 1)
            * mpmath.ff(entering, k)
            / (math.factorial(leaving) * math.factorial(k - leaving) * mpmath.rf(entering, k))
            for k in range(leaving, entering + 1)
        )


@pytest.mark.parametrize("time", [1e-5, 0.3, 7])
def test_even_tiny_chances_of_coalescing_are_tavares(time):
    expected = [float(tavare(12, leaving, time)) for leaving in range(1, 13)]
    assert transitions(12, time)[12, 1:] == pytest.approx(expected, rel=1e-9, abs=0)


def test_times_given_the_counts_are_those_that_waiting_gives():
    rng = np.random.default_rng(1)
    free = np.cumsum(rng.exponential([1 / 10, 1 / 6, 1 / 3, 1], (100_000, 4)), axis=1)
    waited = free[(free[:, 2] < 0.25) & (free[:, 3] > 0.25), :3]
    drawn = np.array([coalescence_times(5, 2, 0.25, rng) for _ in range(3000)])
    assert stats.ks_2samp(waited, drawn).pvalue.min() > 0.001


def test_copies_follow_the_birth_and_death_process():
    rng, birth, death, time = np.random.default_rng(2), 0.9, 0.5, 1.2
    trees = (locus_tree(POPULATIONS, birth, death, rng) for _ in range(4000))
    copies = np.array([sum(s.population == 0 and not s.children for s in t) for t in trees])
    mean = math.exp((birth - death) * time)  # Kendall (1948)
    lost = death * (mean - 1) / (birth * mean - death)
    assert stats.ttest_1samp(copies, mean).pvalue > 0.001
    assert stats.binomtest(int((copies == 0).sum()), len(copies), lost).pvalue > 0.001


def test_a_bound_that_would_never_be_met_by_waiting():
    leaves = [Segment(0, 0, 1e-4, [], False)] * 4
    pairs = [Segment(0, 1e-4, 2e-4, children, False) for children in ([0, 1], [2, 3])]
    new, old = Segment(0, 2e-4, 3e-4, [4, 5], True), Segment(0, 0, 3e-4, [], False)
    segments = [*leaves, *pairs, new, old, Segment(0, 3e-4, math.inf, [6, 7], False)]
    tree = family_tree(segments, RATES, np.random.default_rng(3))
    assert tree.lengths[(tree.nodes >= 0) & (tree.nodes < 4)].max() < 3e-4


def test_families_are_like_simphys():
    """Its means and deviations are of 20,000 families: -lb 8e-6 -ld 5e-6 -sp 1e5 -ll 4."""
    rng, rows = np.random.default_rng(4), []
    while len(rows) < 3000:
        segments = locus_tree(POPULATIONS, 0.8, 0.5, rng)
        if sum(not segment.children for segment in segments) < 4:
            continue
        species = POPULATIONS.taxon[[segment.population for segment in segments]]
        family = family_tree(segments, RATES, rng).relabelled(species)
        tree = Tree.from_set(tree_set(SPECIES.taxa, [family]))
        cherries = Counter("".join(sorted(tree.clade(n))) for n in range(len(tree)))
        twins = sum(cherries[2 * name] for name in SPECIES.taxa)
        rows.append((len(tree.taxa), sum(tree.lengths), twins, cherries["AB"], cherries["AC"]))
    means, deviations = [10.58, 11.968, 1.617, 0.646, 0.215], [6.02, 5.18, 1.39, 0.85, 0.45]
    errors = np.multiply(deviations, math.sqrt(1 / 3000 + 1 / 20_000))
    assert (abs(np.mean(rows, axis=0) - means) < 3.5 * errors).all()


def test_a_copys_number_does_not_mark_its_orthologs():
    genes = simulate(Model(**PARALOGS), 300, Identity(1, "e", "all", 1)).gene_trees
    pairs = []
    for tree in (Tree.from_set(genes, index) for index in range(len(genes))):
        copies = Counter(name.split("_")[0] for name in tree.taxa)
        for cherry in (tree.clade(n) for n in range(len(tree)) if len(tree.clade(n)) == 2):
            (one, first, _), (other, second, _) = (name.split("_") for name in cherry)
            if one != other and copies[one] == copies[other] == 2:
                pairs.append(first == second)
    assert len(pairs) > 40
    assert stats.binomtest(sum(pairs), len(pairs)).pvalue > 0.001


@pytest.mark.parametrize(
    ("rates", "message"),
    [({"loss_rate": 200}, "hardly a family"), ({"duplication_rate": 200}, "too large")],
)
def test_hopeless_rates_are_refused(rates, message):
    with pytest.raises(localpp.InputError, match=message):
        localpp.simulate_gene_trees(SPECIES, 1, **rates)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"species_trees": ["quartet-length"]}, "quartet-length"),
        ({"scoring": {"w": {"weight": "length"}}}, "scoring.w"),
        ({"model": PARALOGS | {"individuals": 2}}, "individuals"),
    ],
)
def test_what_cannot_take_families_is_refused(changes, key):
    with pytest.raises(ValueError, match=f"`{key}` does not work with gene duplication"):
        Config.model_validate(tiny(**{"model": PARALOGS} | changes))


def test_families_count_where_single_copy_genes_alone_do_not():
    design = tiny(model=PARALOGS, genes=[60], gene_trees={}, scoring={"one": {"copies": "single"}})
    folder = run_here(design)
    records = read_records(folder / "branches.parquet")
    genes = (records.f1 + records.f2 + records.f3).groupby(records.scoring, observed=True).mean()
    measures = read_table(folder / "tables/measures.tsv").set_index("metric").value
    assert 0 < genes["one"] <= 60 * measures["single_copy_genes"] / 100 < genes["default"] <= 60


def test_simphys_paralogs_are_read_as_families():
    Path("s/1").mkdir(parents=True)
    Path("s/1/s_tree.trees").write_text("((a,b),(c,d));")
    # As individuals, most quartets of the first would pair a with c.
    family = "(((a_0_0,b_0_0),(c_0_0,d_0_0)),((a_1_0,(a_2_0,a_3_0)),c_1_0));"
    Path("s/1/g_trees1.trees").write_text(family)
    Path("s/1/g_trees2.trees").write_text("(a_0_0,b_1_0);")
    design = {"model": {"folders": "s/*"}, "genes": [2], "species_trees": ["true", "quartet"]}
    records = read_records(
        run_here({"run": "r", "experiments": {"e": design}}) / "branches.parquet"
    )
    assert records[["f1", "f2", "f3", "true_topology"]].values.tolist() == [[1, 0, 0, 1]] * 2


def test_a_whole_backbone_is_the_true_tree_whatever_the_genes_say():
    methods = ["quartet", "quartet-backbone"]
    folder = run_here(tiny(genes=[2], species_trees=methods, backbone=1))
    errors = read_table(folder / "tables/methods.tsv").set_index("method").species_tree_error
    assert errors["quartet-backbone"] == 0 < errors["quartet"]


def test_lengths_in_substitutions_are_judged_against_time_by_rate():
    clock = {"rate": 1e-8, **dict.fromkeys(["species_shape", "gene_shape", "branch_shape"], 1e9)}
    model, scoring = {"taxa": 9, "height": 2e6, "clock": clock}, {"s": {"length": "substitutions"}}
    folder = run_here(tiny(model=model, genes=[1000], gene_trees={}, scoring=scoring))
    truth = read_records(folder / "branches.parquet").groupby("scoring", observed=True).true_length
    coalescent, substitutions = (truth.get_group(name).to_numpy() for name in ("default", "s"))
    assert substitutions == pytest.approx(coalescent * 200_000 * 1e-8, rel=1e-3)
    measures = read_table(folder / "tables/measures.tsv").set_index(["scoring", "metric"]).value
    assert 0 < measures["s"]["terminal_log_error"] < 0.1
