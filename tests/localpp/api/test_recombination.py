"""The trees along a locus, against theory and our own coalescent."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import localpp
from localpp import InputError, LocalTrees, SubstitutionModel, TreeSet
from tests.oracles import read

UNLIKELY = 1e-3


def test_the_middle_tree_is_a_tree_of_the_coalescent():
    species = read(
        "(((d:1,b:0.6):0.5,c:1.5):0,a:0.2);"
    )  # leaves of three ages, and an empty branch
    given = {"rates": [1, 2, 3, 4, 5, 6, 0.5], "population_sizes": [1, 1, 0.25, 1, 1, 1, 2]}
    loci = [localpp.simulate_local_trees(species, 9, 0.1, seed=n, **given) for n in range(300)]
    middles = TreeSet.concatenate([locus.middle for locus in loci])
    ours = localpp.simulate_gene_trees(species, 3000, **given)
    agreeing = localpp.score(middles, species).quartet_score
    assert stats.binomtest(agreeing, 300, 1 - 2 / 3 * np.exp(-2)).pvalue > UNLIKELY
    for taxon in range(4):
        lengths = (trees.lengths[trees.nodes == taxon] for trees in (middles, ours))
        assert stats.ks_2samp(*lengths).pvalue > UNLIKELY


def test_two_sites_share_their_ancestor_as_often_as_theory_says():
    """The chance is (R + 18) / (R² + 13R + 18), where R is twice our rate."""
    pair = read("(a:0,b:0);")
    loci = [localpp.simulate_local_trees(pair, 2, 1.0, seed=n) for n in range(400)]
    linked = sum(len(locus.trees) == 1 for locus in loci)
    assert stats.binomtest(linked, 400, 20 / 48).pvalue > UNLIKELY


def test_each_of_the_middle_sites_evolves_on_its_own_tree():
    trees = read("((a:0,b:0):9,c:9);", "((a:0,c:0):9,b:9);", "((b:0,c:0):9,a:9);")
    local = LocalTrees(trees, np.array([300, 150, 550]), np.arange(15))
    model = SubstitutionModel.protein("LG", 1e9)
    a, b, c = localpp.simulate_alignments(local, 600, model=model)[0].codes
    assert local.middle.nodes.tolist() == trees.take([2]).nodes.tolist()
    assert np.concatenate([(a == b)[:100], (a == c)[100:250], (b == c)[250:]]).all()
    assert (a == b)[100:].mean() < 0.15
    with pytest.raises(InputError, match="has 3 sites"):
        localpp.simulate_alignments(replace(local, spans=np.ones(3, int)), 4, model=model)
