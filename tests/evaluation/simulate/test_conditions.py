"""The conditions beyond the paper's, as a config sets them."""

import numpy as np
import pytest
from scipy import stats

import localpp
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import in_substitutions, simulate
from tests.oracles import read

IDENTITY = Identity(1, "test", "test", 1)
UNLIKELY = 1e-3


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
