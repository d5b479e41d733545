"""The conditions beyond the paper's, as a config sets them."""

import re

import numpy as np
import pytest
from scipy import stats

import localpp
from evaluation.estimate.missing import with_missing_taxa
from evaluation.settings.config import Config
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Missing
from evaluation.simulate.biased import biased_species
from evaluation.simulate.replicate import in_substitutions, simulate, species_of_leaves
from evaluation.storage.records import read_records, read_table
from evaluation.trees.genes import Genes
from localpp.trees.gene_tree import GeneTree
from localpp.trees.tree import Tree
from tests.evaluation.conftest import SEQUENCES, run_here, tiny
from tests.oracles import read

IDENTITY = Identity(1, "test", "test", 1)
UNLIKELY = 1e-3
KEPT = SEQUENCES | {"estimator": "likelihood", "keep_alignments": True}


def test_populations_are_log_normal_and_leave_the_generations_alone():
    models = Model(), Model(population_spread=0.7)
    even, uneven = (simulate(model, 1, IDENTITY).species_tree for model in models)
    log_sizes = np.log(even.lengths / uneven.lengths)[:-1]
    assert stats.kstest(log_sizes, stats.norm(0, 0.7).cdf).pvalue > UNLIKELY
    substitutions = in_substitutions(uneven, models[1], IDENTITY).lengths
    assert substitutions[:-1] == pytest.approx(
        in_substitutions(even, models[0], IDENTITY).lengths[:-1]
    )


def test_the_true_length_is_the_one_that_the_genes_follow():
    tree = read("(((a:1,b:1):0.5,c:1.5):1,d:2.5);")
    species, genes = simulate(Model(population_spread=2), 3000, IDENTITY, tree)
    agreeing = localpp.score(genes, species).quartet_score
    assert stats.binomtest(agreeing, 3000, 1 - 2 / 3 * np.exp(-0.5)).pvalue < UNLIKELY
    assert (
        stats.binomtest(agreeing, 3000, 1 - 2 / 3 * np.exp(-species.lengths[2])).pvalue > UNLIKELY
    )


def test_half_the_species_can_be_biased_without_two_sisters():
    species = simulate(Model(taxa=39), 1, IDENTITY).species_tree
    biased, tree = set(biased_species(species, 0.5, IDENTITY)), Tree.from_set(species)
    assert len(biased) == 20
    assert not any(biased >= set(tree.clade(n)) for n in range(len(tree)) if tree.children[n])


def kept(folder, condition, treatment):
    return list(localpp.read_alignments(folder / f"alignments/e/{condition}/{treatment}/1"))


def test_a_run_has_the_sequences_that_its_config_describes():
    conditions = {
        "protein": {"substitution": {"alphabet": "protein"}},
        "biased": {"substitution": {"biased_species": 0.3}, "clock": {"rate": 1e-4}},
    }
    treatments = {
        "whole": KEPT,
        "cut": KEPT | {"fragments": 0.4},
        "mixed": KEPT | {"contamination": 1},
    }
    design = tiny(replicates=1, genes=[4], conditions=conditions, gene_trees=treatments)
    folder = run_here(design)
    whole, cut, mixed = (kept(folder, "protein", name)[0] for name in treatments)
    assert whole.alphabet.name == "protein"
    assert 0.2 < (cut.codes == cut.alphabet.gap).mean() < 0.6
    assert ((cut.codes == whole.codes) | (cut.codes == cut.alphabet.gap)).all()
    assert set(map(bytes, mixed.codes)) < set(map(bytes, whole.codes))
    gc = np.mean(
        [np.isin(a.codes, [1, 2]).mean(axis=1) for a in kept(folder, "biased", "whole")], 0
    )
    assert (gc > 0.65).sum() == 3


def test_alignments_follow_their_true_trees_until_recombination_is_common():
    clock = {"rate": 2e-7, **dict.fromkeys(["species_shape", "gene_shape", "branch_shape"], 20)}
    model = {"taxa": 5, "height": 1e5, "individuals": 2, "population_spread": 0.3, "clock": clock}
    conditions = {"rare": {"recombination": 1e-14}, "common": {"recombination": 3e-8}}
    gappy = SEQUENCES | {"sites": 3000, "missing": {"fraction": 0.2}}
    treatments = {"long": SEQUENCES | {"sites": 6000}, "gappy": gappy}
    design = tiny(
        replicates=1, genes=[6], model=model, conditions=conditions, gene_trees=treatments
    )
    measures = read_table(run_here(design) / "tables/measures.tsv")
    errors = measures[measures.metric == "gene_tree_error"].groupby("condition").value
    assert errors.max()["rare"] < 25 < errors.min()["common"]


@pytest.mark.parametrize(("key", "axis"), [("gene_spread", 1), ("species_spread", 0)])
def test_a_spread_of_one_makes_the_missing_shares_uniform(key, axis):
    species, genes = simulate(Model(taxa=299), 300, IDENTITY)
    missing = Missing(fraction=0.5, **{key: 1})
    left = with_missing_taxa(Genes(genes, np.arange(300)), species, missing, IDENTITY)
    is_present = np.array([np.isin(range(300), left.take([i]).nodes) for i in range(300)])
    assert stats.kstest(is_present.mean(axis=axis), "uniform").pvalue > UNLIKELY
    assert is_present.mean(axis=1 - axis).std() < 0.04
    assert is_present.sum(axis=1).min() >= 4


@pytest.mark.parametrize("spread", [0, 2])
def test_a_family_loses_whole_species_and_keeps_four(spread):
    model = Model(taxa=11, duplication_rate=5e-7, loss_rate=5e-7, gene_flow={"transfers": 1})
    truth = simulate(model, 40, IDENTITY)
    genes, missing = (
        Genes(truth.gene_trees, species_of_leaves(truth)),
        Missing(fraction=0.6, gene_spread=spread),
    )
    left = with_missing_taxa(genes, truth.species_tree, missing, IDENTITY, are_families=True)
    before, after = (
        np.array(
            [np.bincount(genes.species[GeneTree.of(t, i).taxa], minlength=12) for i in range(40)]
        )
        for t in (genes.trees, left)
    )
    assert ((after == before) | (after == 0)).all()
    assert (after > 0).sum(axis=1).min() == 4
    assert after.max() > 1
    assert after.sum() < 0.8 * before.sum()


def test_trees_that_are_collapsed_first_score_as_those_collapsed_later():
    whole = SEQUENCES | {"estimator": "likelihood"}
    design = tiny(
        replicates=1,
        genes=[10],
        gene_trees={"whole": whole, "first": whole},
        sweep={"gene_trees.first.collapse": [90]},
        scoring={"later": {"collapse": 90}},
        species_trees=["true", "quartet"],
    )
    rows = read_records(run_here(design) / "branches.parquet").query("species_tree == 'true'")
    f1 = rows.groupby(["gene_trees", "scoring"], observed=True).f1.agg(list)
    assert f1["first", "default"] == pytest.approx(f1["whole", "later"])
    assert f1["first", "default"] != pytest.approx(f1["whole", "default"])


PROTEIN = {"alphabet": "protein"}


@pytest.mark.parametrize(
    ("model", "treatment", "message"),
    [
        ({"substitution": PROTEIN}, SEQUENCES, "`nj`, which takes only DNA"),
        ({"substitution": PROTEIN | {"biased_species": 0.1}}, KEPT, "biased_species` is for DNA"),
        ({"substitution": {"protein_model": "WAG"}}, KEPT, "needs `alphabet: protein`"),
        ({"substitution": {"flank_factor": 9}}, KEPT | {"first_sites_of": 900}, "cut one flank"),
        (
            {"recombination": 1e-8, "loss_rate": 1e-7},
            KEPT,
            "`loss_rate` does not work with `recomb",
        ),
        ({"recombination": 0.01}, KEPT, "such as 1e-8"),
        ({}, {"fragments": 0.1}, "`fragments` needs `error_model: sequences`"),
    ],
)
def test_conditions_that_cannot_hold_are_refused(model, treatment, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        Config.model_validate(tiny(model=model, gene_trees={"t": treatment}))
