"""The tree simulators against theory and msprime."""

import math
from collections import Counter

import msprime
import numpy as np
import pytest
from scipy import stats

from evaluation.settings.model import Clock, GeneFlow, Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.model_tree import read_model_tree
from evaluation.simulate.replicate import gene_trees, simulate
from evaluation.simulate.species import birth_death_tree, speciation_ages
from localpp import score
from localpp.simulation.coalescent import Populations, gene_tree, in_time_order
from localpp.simulation.gene_trees import individual_names
from localpp.trees.edit import unrooted_values
from localpp.trees.gene_tree import GeneTree, tree_set
from localpp.trees.splits import robinson_foulds
from localpp.trees.tree import Tree, newick_lines
from tests.oracles import read

IDENTITY = Identity(1, "test", "test", 1)
# One substitution for each coalescent unit, so that gene-tree lengths are times.
STRICT = Model(
    population=1, clock=Clock(rate=1, species_shape=1e12, gene_shape=1e12, branch_shape=1e12)
)
UNLIKELY = 1e-3


def frequencies(genes, species):
    return score(genes, species).to_dataframe()[["f1", "f2", "f3"]].to_numpy(float)


def root_ages(genes):
    return [Populations.of(genes.take([i])).start[-1] for i in range(len(genes))]


@pytest.mark.parametrize("length", [0, 0.1, 1, 3])
def test_quartet_frequencies_follow_the_coalescent(length):
    species = read(f"(((a:1,b:1):{length},c:{1 + length}):1,d:{2 + length});")
    found = frequencies(gene_trees(species, STRICT, 5000, IDENTITY), species)[0]
    other = math.exp(-length) / 3
    assert stats.chisquare(found, 5000 * np.array([1 - 2 * other, other, other])).pvalue > UNLIKELY


def test_two_species_coalesce_an_exponential_time_after_their_split():
    ages = root_ages(gene_trees(read("(a:2,b:2);"), STRICT, 2000, IDENTITY))
    assert stats.kstest(ages, stats.expon(2).cdf).pvalue > UNLIKELY


def test_topologies_and_ages_match_msprime():
    text = "(((a:0.3,b:0.3):0.4,c:0.7):0.2,(d:0.6,e:0.6):0.3);"
    species = read(text)
    runs = msprime.sim_ancestry(
        dict.fromkeys("abcde", 1),
        demography=msprime.Demography.from_species_tree(text, initial_size=1),
        ploidy=1,
        num_replicates=3000,
        random_seed=1,
    )
    theirs = read(*(run.first().as_newick(node_labels=dict(enumerate("abcde"))) for run in runs))
    ours = gene_trees(species, STRICT, 3000, IDENTITY)
    assert stats.ks_2samp(root_ages(ours), root_ages(theirs)).pvalue > UNLIKELY
    shapes = [
        Counter(
            map(tuple, score(genes, species, per_gene=True).per_gene().q1.to_numpy().reshape(-1, 2))
        )
        for genes in (ours, theirs)
    ]
    table = [[counts[shape] for shape in shapes[0] | shapes[1]] for counts in shapes]
    assert stats.chi2_contingency(table).pvalue > UNLIKELY


def test_several_individuals_match_msprime():
    text, names = "((a:0.5,b:0.5):0.4,c:0.9);", individual_names("abc", 3)
    runs = msprime.sim_ancestry(
        dict.fromkeys("abc", 3),
        demography=msprime.Demography.from_species_tree(text, initial_size=1),
        ploidy=1,
        num_replicates=2000,
        random_seed=1,
    )
    theirs = read(*(run.first().as_newick(node_labels=dict(enumerate(names))) for run in runs))
    ours = gene_trees(read(text), STRICT.model_copy(update={"individuals": 3}), 2000, IDENTITY)

    def summaries(genes):
        """Each tree's total length, and the species whose individuals form a clade in it."""
        for tree in (Tree.from_set(genes, index) for index in range(len(genes))):
            clades = {"".join(name[0] for name in tree.clade(node)) for node in range(len(tree))}
            yield sum(tree.lengths[:-1]), frozenset(clades & {"aaa", "bbb", "ccc"})

    (our_lengths, our_clades), (their_lengths, their_clades) = (
        zip(*summaries(genes), strict=True) for genes in (ours, theirs)
    )
    assert stats.ks_2samp(our_lengths, their_lengths).pvalue > UNLIKELY
    table = [[own.count(kind) for own in (our_clades, their_clades)] for kind in set(our_clades)]
    assert stats.chi2_contingency(table).pvalue > UNLIKELY


def test_avian_lengths_have_the_published_distribution_and_keep_their_ranks():
    model, tree = Model(substitution_lengths="avian"), read_model_tree("stand-in")
    genes = gene_trees(tree, model, 1000, IDENTITY)
    lengths, _ = unrooted_values(genes)
    published = [0.00074, 0.00145, 0.0031, 0.0154, 0.0526, 0.157]
    assert np.nanpercentile(lengths, [10, 25, 50, 75, 90, 99]) == pytest.approx(published, rel=0.05)
    assert genes.lengths.sum() / 1000 == pytest.approx(5.16, rel=0.02)
    in_coalescent_units, _ = unrooted_values(gene_trees(tree, STRICT, 1000, IDENTITY))
    assert stats.spearmanr(lengths, in_coalescent_units, nan_policy="omit").statistic > 0.999
    assert (gene_trees(tree, model, 3, IDENTITY).lengths == genes.first(3).lengths).all()


def test_yule_ages_are_truncated_exponentials():
    ages = speciation_ages(3000, 1e-6, 0, 2e6, np.random.default_rng(1))
    assert ages[-1] == 2e6
    assert stats.kstest(ages[:-1], stats.truncexpon(2, scale=1e6).cdf).pvalue > UNLIKELY


def test_birth_death_ages_have_gernhards_distribution():
    def unscaled(age):
        return (1 - np.exp(-0.5 * age)) / (2 - 1.5 * np.exp(-0.5 * age))

    ages = speciation_ages(3000, 2, 1.5, 4, np.random.default_rng(1))[:-1]
    assert stats.kstest(ages, lambda age: unscaled(age) / unscaled(4)).pvalue > UNLIKELY


def test_without_a_height_the_last_speciation_waits_for_n_lineages():
    rng = np.random.default_rng(1)
    youngest = [speciation_ages(10, 1, 0, None, rng)[0] for _ in range(2000)]
    assert stats.kstest(youngest, stats.expon(scale=1 / 10).cdf).pvalue > UNLIKELY


def test_species_trees_are_ultrametric_with_a_third_of_taxa_in_cherries():
    tree = birth_death_tree(3000, 1e-6, 0, 2e6, 2e5, np.random.default_rng(1))
    starts = Populations.of(tree).start
    assert starts[tree.nodes >= 0] == pytest.approx(0, abs=1e-9)
    assert starts[-1] == pytest.approx(2 * 2e6 / 200_000)
    cherries = (tree.nodes[:-2] >= 0) & (tree.nodes[1:-1] >= 0) & (tree.nodes[2:] < 0)
    assert cherries.sum() == pytest.approx(1000, abs=4 * math.sqrt(2 * 3000 / 45))


def test_the_relaxed_clock_keeps_the_mean_and_adds_the_gamma_variance():
    clock = STRICT.clock.model_copy(update={"rate": 1e-6, "gene_shape": 2.0, "branch_shape": 4.0})
    genes = gene_trees(read("(a:1e6,b:1e6);"), Model(population=1, clock=clock), 20_000, IDENTITY)
    lengths = genes.lengths[genes.nodes == 0]
    assert lengths.mean() == pytest.approx(1, abs=0.03)
    assert lengths.var() == pytest.approx((1 + 1 / 2) * (1 + 1 / 4) - 1, rel=0.1)


def test_a_pulse_moves_its_share_of_genes():
    species = read("(((a:40,b:40):40,c:80):40,d:120);")
    populations, rng = Populations.of(species), np.random.default_rng(1)
    b, c = (int(np.flatnonzero(species.nodes == taxon)[0]) for taxon in (1, 2))
    events = in_time_order(populations.speciations(), np.array([[1, b, c, 0.3]]))
    trees = [gene_tree(populations, events, np.ones(7), 1, rng) for _ in range(3000)]
    genes = tree_set(species.taxa, [GeneTree.unsupported(*tree) for tree in trees])
    _, with_c, other = frequencies(genes, species)[0]
    assert other == 0
    assert stats.binomtest(int(with_c), 3000, 0.3).pvalue > UNLIKELY


@pytest.mark.parametrize(
    "flow", [GeneFlow(transfers=3), GeneFlow(introgressions=4, proportion=0.4)]
)
def test_gene_flow_adds_discordance_to_the_same_species_tree(flow):
    plain, crossed = (
        simulate(Model(taxa=20, height=1e8, birth_rates=[1e-8], gene_flow=f), 100, IDENTITY)
        for f in (GeneFlow(), flow)
    )
    assert np.array_equal(plain.species_tree.nodes, crossed.species_tree.nodes)
    before, after = (robinson_foulds(t.gene_trees, t.species_tree).mean() for t in (plain, crossed))
    assert after > before + 0.05


def test_fewer_genes_are_the_first_of_more_and_replicates_differ():
    def text(genes, identity=IDENTITY):
        return newick_lines(simulate(Model(taxa=8), genes, identity).gene_trees)

    assert text(9).startswith(text(4))
    changes = ({"seed": 2}, {"replicate": 3}, {"condition": "x"}, {"experiment": "x"}, {})
    assert len({text(1, IDENTITY._replace(**change)) for change in changes}) == 5


def test_the_stand_in_has_the_published_summary_figures():
    tree = read_model_tree("stand-in")
    lengths = unrooted_values(tree)[0]
    assert (len(tree.taxa), np.nanmin(lengths), (lengths == 7).sum()) == (48, 1e-6, 8)
    assert [(lengths < bound).sum() for bound in (0.1, 0.5, 1, 2, 8)] == [10, 20, 28, 33, 45]
    discordance = robinson_foulds(gene_trees(tree, Model(), 2000, IDENTITY), tree).mean()
    assert 100 * discordance == pytest.approx(47, abs=1)
