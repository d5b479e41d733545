"""From a species tree to gene trees, to alignments, and back, by the public functions."""

import math

import numpy as np
import pytest
from scipy import stats

import localpp
from localpp import Alignment, Alignments, GeneFlow, InputError, SubstitutionModel
from localpp.sequences.alphabets import DNA, PROTEIN
from tests.oracles import read

SPECIES = read("(((a:1,b:1):0.5,c:1.5):9,d:10.5);")
GENE = read("(((a:.1,b:.2):.08,c:.15):.06,(d:.1,e:.25):.07,f:.1);")
JC = SubstitutionModel([1] * 4, [1] * 6, shape=1e9)
POISSON = SubstitutionModel([1] * 20, [1] * 190, shape=1e9)
UNLIKELY = 1e-3


def test_simulated_genes_agree_as_often_as_the_coalescent_says():
    genes = localpp.simulate_gene_trees(SPECIES, 3000, seed=1)
    agreeing = localpp.score(genes, SPECIES).quartet_score
    assert stats.binomtest(agreeing, 3000, 1 - 2 / 3 * math.exp(-0.5)).pvalue > UNLIKELY


@pytest.mark.parametrize("loss_rate", [0, 1e-9])
def test_a_population_coalesces_in_proportion_to_its_size(loss_rate):
    sizes = [1, 1, 0.25, 1, 0.5, 1, 3]
    genes = localpp.simulate_gene_trees(SPECIES, 800, population_sizes=sizes, loss_rate=loss_rate)
    agreeing = localpp.score(genes, SPECIES).quartet_score
    assert stats.binomtest(agreeing, 800, 1 - 2 / 3 * math.exp(-0.5 / 0.25)).pvalue > UNLIKELY
    assert stats.kstest(genes.lengths[genes.nodes == 3], stats.expon(10.5, 3).cdf).pvalue > UNLIKELY


@pytest.mark.parametrize(
    "flow", [GeneFlow(transfers=2), GeneFlow(introgressions=3, proportion=0.4, seed=1)]
)
def test_families_that_never_change_cross_as_single_genes_do(flow):
    species = read("(((a:300,b:300):200,c:500):100,d:600);")  # so one lineage meets each crossing
    plain = localpp.simulate_gene_trees(species, 600, gene_flow=flow)
    families = localpp.simulate_gene_trees(species, 600, gene_flow=flow, loss_rate=1e-12, seed=1)
    for taxon in range(4):
        lengths = [genes.lengths[genes.nodes == taxon] for genes in (plain, families)]
        assert stats.ks_2samp(*lengths).pvalue > UNLIKELY
    assert localpp.score(families, species).quartet_score < 550


def test_fewer_genes_are_the_first_of_more_and_rates_scale_their_lengths():
    flow = GeneFlow(introgressions=1, transfers=0.5)
    few = localpp.simulate_gene_trees(SPECIES, 3, individuals=2, gene_flow=flow)
    many = localpp.simulate_gene_trees(SPECIES, 9, individuals=2, gene_flow=flow, rates=0.01)
    assert few.taxa[:3] == ("a_0_0", "a_0_1", "b_0_0")
    assert few.nodes.tolist() == many.first(3).nodes.tolist()
    assert few.lengths / 100 == pytest.approx(many.first(3).lengths)


@pytest.mark.parametrize(("model", "alphabet"), [(JC, DNA), (POISSON, PROTEIN)])
def test_every_pair_of_states_is_as_frequent_as_its_model_says(model, alphabet):
    loci, k = localpp.simulate_alignments(read("(a:.3,b:.4);"), 10**5, model=model), alphabet.states
    kept = math.exp(-0.7 * k / (k - 1))
    expected = 10**5 / k * (kept * np.eye(k) + (1 - kept) / k)
    first, second = loci[0].codes.astype(int)
    assert loci[0].alphabet is alphabet
    assert stats.chisquare(np.bincount(k * first + second), expected.ravel()).pvalue > UNLIKELY


def test_a_locus_is_the_same_each_time_even_from_a_generator():
    seeds = [np.random.default_rng(1), 1]
    loci = localpp.simulate_alignments(GENE.take([0, 0]), 50, model=JC, seed=seeds)
    assert loci[0].to_fasta() == loci[0].to_fasta() == loci[1].to_fasta()
    first, second = localpp.simulate_alignments(GENE.take([0, 0]), 50, model=JC)
    assert first.to_fasta() != second.to_fasta()


@pytest.mark.parametrize("search", ["thorough", "fast", "supermatrix", "nj"])
def test_every_search_finds_the_tree_despite_gaps_and_other_orders_of_rows(search):
    (whole,) = localpp.simulate_alignments(GENE, 4000, model=JC)
    codes = whole.codes.copy()
    codes[[0, 3], :2500], codes[[1, 4], 3500:] = DNA.gap, DNA.symbols.index("R")
    loci = Alignments.of([whole, Alignment("gappy", whole.taxa[::-1], codes[::-1])])
    one, two = (localpp.estimate(loci, search=search, bootstrap=5, threads=n) for n in (1, 2))
    assert one.names == ("1", "gappy")
    assert (one.nodes.tolist(), one.lengths.tobytes()) == (
        two.nodes.tolist(),
        two.lengths.tobytes(),
    )
    for trees in (one, *one.bootstrap_trees):
        assert localpp.score(trees, GENE).normalized_quartet_score == 1
    assert one.supports[one.nodes == -2].tolist() == [100] * 6


def test_joining_measures_each_pair_on_the_sites_that_it_shares():
    rows = ["AAAAAAAA----", "AAAAAAAA----", "AAAAAAAAAAA-", "CCAAAAAA----"]
    codes = DNA.encode(np.array([list(row.encode()) for row in rows]))
    tree = localpp.estimate(Alignments.of([Alignment("x", "abcd", codes)]), search="nj")
    assert np.nansum(tree.lengths) == pytest.approx(0.25 / (1 - 0.25 / 0.75))


@pytest.mark.parametrize(
    ("tree", "keywords", "message"),
    [
        (read("((a,b):1,c:1);"), {}, "tree 1: every branch needs a length"),
        (SPECIES.take([0, 0]), {}, "tree 2: genes are simulated on one"),
        (SPECIES, {"rates": [1, 2]}, "a list of 7"),
        (SPECIES, {"population_sizes": 0}, "above 0"),
        (SPECIES, {"loss_rate": -1}, "0 or more"),
        (SPECIES, {"loss_rate": 1, "individuals": 2}, "one individual"),
        (SPECIES, {"seed": -1}, "whole number"),
    ],
)
def test_what_has_no_gene_trees_is_refused(tree, keywords, message):
    with pytest.raises(InputError, match=message):
        localpp.simulate_gene_trees(tree, 1, **keywords)


@pytest.mark.parametrize(
    ("tree", "keywords", "message"),
    [
        (GENE, {"sites": 0.5}, "whole numbers"),
        (GENE, {"model": JC._replace(rates=[1] * 5)}, "4 frequencies and 6 rates"),
        (GENE, {"model": JC._replace(shape=0)}, "shape above 0"),
        (GENE, {"model": [JC, JC]}, "2 models for 1"),
        (GENE, {"seed": [1, 2]}, "2 seeds for 1"),
        (read("(a:1,b:1,c:1);"), {}, "1: a tree needs four or more sequences"),
    ],
)
def test_what_has_no_alignment_or_no_estimate_is_refused(tree, keywords, message):
    with pytest.raises(InputError, match=message):
        localpp.estimate(localpp.simulate_alignments(tree, **{"sites": 9, "model": JC} | keywords))
