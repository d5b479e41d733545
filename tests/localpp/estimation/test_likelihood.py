"""The built-in maximum-likelihood estimator."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

from localpp.estimation import pruning
from localpp.estimation.bootstrap import bootstrap_trees
from localpp.estimation.fixed import log_likelihood
from localpp.estimation.interchange import Agenda, interchange
from localpp.estimation.model import fixed_rates_model, gamma_model
from localpp.estimation.neighbour_joining import nj_trees
from localpp.estimation.parsimony import count_changes
from localpp.estimation.partials import partials_of
from localpp.estimation.regraft import regraft
from localpp.estimation.search import as_gene_tree, likelihood_tree
from localpp.estimation.start import starting_tree
from localpp.estimation.supermatrix import supermatrix_tree
from localpp.sequences.alphabets import DNA
from localpp.sequences.models import SubstitutionModel, rate_matrix
from localpp.sequences.patterns import Patterns
from localpp.simulation.sequences import evolve
from localpp.trees.edit import parents_of
from localpp.trees.gene_tree import GeneTree
from localpp.trees.splits import NO_SPLIT, split_keys, taxon_keys

FREQUENCIES, EXCHANGE = (0.35, 0.15, 0.2, 0.3), (0.8, 4.0, 0.5, 1.3, 5.0, 1.0)
MODEL = SubstitutionModel(frequencies=FREQUENCIES, rates=EXCHANGE, shape=0.5)
GAMMA_RATES = (0.03338775, 0.25191592, 0.82026848, 2.89442785)  # shape 0.5 (Yang 1994)
both_searches = pytest.mark.parametrize("thorough", [False, True])


def random_tree(rows, rng, terminal=(0.02, 0.2), inner=(0.02, 0.2)):
    subtrees = [[row] for row in range(rows)]
    while len(subtrees) > 3:
        pair = [subtrees.pop(rng.integers(len(subtrees))) for _ in range(2)]
        subtrees.append([*pair[0], *pair[1], -2])
    nodes = np.array([*itertools.chain(*subtrees), -3], np.int32)
    lengths = [rng.uniform(*(terminal if node >= 0 else inner)) for node in nodes]
    return GeneTree.unsupported(nodes, np.array(lengths))


def radiation(rng, sites):
    """Long terminal branches and tiny inner ones, as in birds."""
    tree = random_tree(30, rng, terminal=(0.05, 0.2), inner=(0.001, 0.01))
    return tree, evolve(tree, MODEL, sites, rng)


def likelihood_trees(bases, replicates, rng, thorough=False):
    bases = np.array(bases, np.uint8)
    return likelihood_tree(bases, rng, thorough), bootstrap_trees(bases, replicates, rng)


def keys_of(nodes):
    return split_keys(nodes, taxon_keys(nodes.max() + 1))


def splits(nodes):
    return set(keys_of(nodes).tolist()) - {NO_SPLIT}


def missed(nodes, truth):
    return len(splits(truth.nodes) - splits(nodes))


def computed(tree, bases, rates):
    return log_likelihood(tree, bases, *map(np.array, (FREQUENCIES, EXCHANGE, rates)))


def transitions(tree, rate):
    return expm(rate_matrix(MODEL)[1] * rate * tree.lengths[:, None, None])


def brute_force(tree, bases, rates):
    """The sum over every assignment of bases to the inner nodes."""
    parents, inner = parents_of(tree.nodes), np.flatnonzero(tree.nodes < 0)
    states, sites = bases[np.maximum(tree.nodes, 0)], np.zeros(bases.shape[1])
    branches = np.arange(len(parents) - 1)
    for rate in rates:
        matrices = transitions(tree, rate)
        for assignment in itertools.product(range(4), repeat=len(inner)):
            states[inner] = np.array(assignment)[:, None]
            steps = matrices[branches[:, None], states[parents[branches]], states[branches]]
            sites += FREQUENCIES[assignment[-1]] * steps.prod(axis=0) / len(rates)
    return np.log(sites).sum()


@pytest.mark.parametrize("rates", [(1.0,), GAMMA_RATES])
@pytest.mark.parametrize("lengths", [(0.02, 0.2), (1e-6, 1e-5), (1, 9)])
@pytest.mark.parametrize("rows", [4, 6])
def test_likelihood_is_the_sum_over_ancestral_states(rows, lengths, rates):
    rng = np.random.default_rng(1)
    tree, bases = random_tree(rows, rng, lengths, lengths), rng.integers(4, size=(rows, 50))
    assert computed(tree, bases, rates) == pytest.approx(brute_force(tree, bases, rates), rel=1e-6)


def frozen_gene():
    """A caterpillar of 40 taxa and 300 sites, made without random numbers, which may change."""
    nodes = np.array([0, *itertools.chain(*((row, -2) for row in range(1, 38))), 38, 39, -3])
    lengths = 0.001 + np.arange(len(nodes)) * 7 % 11 / 50
    row, site = np.ogrid[:40, :300]
    bases = (site + (row + site) * (site % 7) // 29 + (row * site % 31 == 1)) % 4
    return GeneTree.unsupported(nodes.astype(np.int32), lengths), bases


@pytest.mark.parametrize(("rates", "expected"), [((1.0,), -9579.9155), (GAMMA_RATES, -9607.3708)])
def test_likelihood_is_iqtrees(rates, expected):
    """From IQ-TREE 2.0.7, with and without +G4{0.5}:

    iqtree2 -s gene.fasta -te gene.tre -blfix -keep-ident
        -m 'GTR{0.8,4,0.5,1.3,5}+F{0.35,0.15,0.2,0.3}+G4{0.5}'
    """
    assert computed(*frozen_gene(), rates) == pytest.approx(expected, abs=0.005)


def test_thousands_of_rows_do_not_underflow():
    rng = np.random.default_rng(2)
    tree, bases = random_tree(3000, rng, (9, 10), (9, 10)), rng.integers(4, size=(3000, 10))
    independent = np.log(FREQUENCIES)[bases].sum()
    assert computed(tree, bases, (10.0,)) == pytest.approx(independent, rel=1e-5)


@pytest.mark.parametrize("model_of", [fixed_rates_model, gamma_model])
def test_moves_gain_what_they_claim_and_leave_no_stale_message(model_of):
    def value(partials):
        lanes = np.empty_like(partials.weights)
        pruning.pattern_log_likelihoods(tree, partials, lanes)
        return lanes.astype(float) @ partials.weights

    patterns = Patterns.of(radiation(np.random.default_rng(3), 500)[1])
    tree = starting_tree(patterns)
    model = model_of(count_changes(patterns, [tree]), patterns.weights)
    partials = partials_of(patterns, model)
    start = value(partials)
    swapped = interchange(tree, partials, Agenda.full(tree))
    between = value(partials)
    assert between > start + swapped > start
    grafted = regraft(tree, partials, np.ones(len(tree.across), bool), 20.0)
    assert grafted > 1
    assert value(partials) == pytest.approx(between + grafted, abs=0.05)
    assert value(partials) == value(partials_of(patterns, model))


def awkward_alignments():
    rng = np.random.default_rng(4)
    yield "identical", np.tile(rng.integers(4, size=30), (9, 1))
    yield "one base", np.zeros((5, 70))
    for count in 2, 3:
        yield f"{count} distinct", rng.integers(4, size=(count, 30))[np.arange(8) % count]
    yield "one odd row", np.eye(6)[:, :1]
    yield "saturated", rng.integers(4, size=(40, 200))
    yield "absent bases", 2 * rng.integers(2, size=(12, 100))
    yield "gaps", rng.integers(DNA.gap + 1, size=(10, 60))
    yield "no shared site", np.where(np.eye(6), rng.integers(4, size=6), DNA.gap)
    yield "four taxa", rng.integers(4, size=(4, 64))
    yield "many rows", evolve(random_tree(600, rng), MODEL, 40, rng)
    for sites in range(1, 6):
        yield f"{sites} sites", rng.integers(4, size=(15, sites))


@both_searches
@pytest.mark.parametrize("bases", [pytest.param(b, id=name) for name, b in awkward_alignments()])
def test_awkward_alignments_give_valid_trees(bases, thorough):
    rows = len(bases)
    tree, bootstrap = likelihood_trees(bases, 3, np.random.default_rng(5), thorough)
    joined = supermatrix_tree(np.array(bases, np.uint8), np.random.default_rng(5))
    for nodes in tree.nodes, joined.nodes, *bootstrap:
        assert sorted(nodes[nodes >= 0]) == list(range(rows))
        subtrees = np.cumsum(np.where(nodes >= 0, 1, 1 + nodes))
        assert subtrees.min() == subtrees[-1] == 1
    for nodes in [*bootstrap, tree.nodes] if thorough else bootstrap:
        assert nodes[nodes < 0].tolist() == [-2] * (rows - 3) + [-3]
    assert ((tree.lengths >= 0) & (tree.lengths <= 10)).all()
    supports = tree.supports[keys_of(tree.nodes) != NO_SPLIT]
    assert ((supports >= 0) & (supports <= 100)).all()


def test_fast_search_leaves_identical_sequences_as_a_polytomy():
    rng = np.random.default_rng(6)
    bases = evolve(random_tree(6, rng), MODEL, 500, rng)[[0, 1, 2, 3, 4, 5, 2, 2, 2]]
    tree, _ = likelihood_trees(bases, 0, rng)
    (polytomy,) = np.flatnonzero(tree.nodes == -4)
    assert sorted(tree.nodes[polytomy - 4 : polytomy]) == [2, 6, 7, 8]
    assert not tree.lengths[polytomy - 4 : polytomy].any()


@both_searches
def test_the_seed_decides_and_the_number_of_replicates_does_not(thorough):
    _, alignment = radiation(np.random.default_rng(7), 200)
    (alone, _), (tree, few), (_, more) = (
        likelihood_trees(alignment, replicates, np.random.default_rng(8), thorough)
        for replicates in (0, 3, 6)
    )
    np.testing.assert_equal(tuple(alone), tuple(tree))
    np.testing.assert_equal(few, more[:3])


@both_searches
def test_the_order_of_taxa_breaks_no_tie(thorough):
    """Each row has one change of its own, so the 15 trees of five taxa are equally good."""
    alignment, rng = np.eye(5, 40), np.random.default_rng(9)
    trees = [likelihood_trees(alignment, 0, rng, thorough)[0] for _ in range(300)]
    counts = Counter(frozenset(splits(tree.nodes)) for tree in trees)
    assert len(counts) == 15
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("bases", [np.zeros((5, 40)), np.eye(5, 40)])
def test_a_tie_earns_no_bootstrap_support(bases):
    trees = bootstrap_trees(np.array(bases, np.uint8), 600, np.random.default_rng(10))
    counts = Counter(split for nodes in trees for split in splits(nodes))
    assert list(counts.values()) == pytest.approx([600 / 5] * 10, rel=0.35)


@both_searches
def test_ample_data_give_the_true_tree_and_its_length(thorough):
    rng = np.random.default_rng(11)
    truth = random_tree(25, rng)
    tree, bootstrap = likelihood_trees(evolve(truth, MODEL, 10_000, rng), 3, rng, thorough)
    assert [missed(nodes, truth) for nodes in (tree.nodes, *bootstrap)] == [0] * 4
    assert np.nanmin(tree.supports) > 99
    assert tree.lengths.sum() == pytest.approx(truth.lengths[:-1].sum(), rel=0.2)


def test_more_search_misses_fewer_branches_of_a_radiation():
    rng, errors = np.random.default_rng(12), np.zeros(3)
    for _ in range(30):
        truth, alignment = radiation(rng, 1000)
        searched = (likelihood_trees(alignment, 0, rng, thorough) for thorough in (False, True))
        errors += [
            missed(tree.nodes, truth) for tree, _ in (nj_trees(alignment, 0, rng), *searched)
        ]
    assert errors[0] > errors[1] > errors[2]


def test_rapid_replicates_are_about_as_wrong_as_thorough_ones():
    rng, errors = np.random.default_rng(13), np.zeros(2)
    for _ in range(8):
        truth, alignment = radiation(rng, 500)
        for rapid in 0, 1:
            trees = bootstrap_trees(alignment, 15, rng, bool(rapid))
            errors[rapid] += sum(missed(nodes, truth) for nodes in trees)
    assert errors[1] == pytest.approx(errors[0], rel=0.1)


@both_searches
def test_supports_tell_true_branches_from_false(thorough):
    rng, supports, is_true = np.random.default_rng(14), [], []
    for _ in range(30):
        truth = random_tree(40, rng, inner=(0, 0.03))
        tree, _ = likelihood_trees(evolve(truth, MODEL, 400, rng), 0, rng, thorough)
        supports += tree.supports[tree.nodes == -2].tolist()
        is_true += np.isin(keys_of(tree.nodes), keys_of(truth.nodes))[tree.nodes == -2].tolist()
    bins = np.digitize(supports, [33, 90])
    weak, middling, strong = np.bincount(bins, is_true) / np.bincount(bins)
    assert weak < 0.5 < middling < 0.95 < strong


def test_a_gap_is_any_base():
    tree, bases = frozen_gene()
    site = bases[:, 20:21].copy()
    each = []
    for base in range(DNA.gap + 1):
        site[7] = base
        each.append(computed(tree, site, GAMMA_RATES))
    assert each[DNA.gap] == pytest.approx(np.logaddexp.reduce(each[: DNA.gap]), abs=1e-4)


def test_a_supermatrix_gives_the_true_tree_where_neighbour_joining_does_not():
    rng = np.random.default_rng(15)
    truth = random_tree(30, rng, terminal=(0.02, 0.6), inner=(0.004, 0.01))
    bases = evolve(truth, MODEL, 40_000, rng)
    start = as_gene_tree(starting_tree(Patterns.of(bases)), np.arange(30), np.zeros(200))
    assert missed(start.nodes, truth) >= 5
    assert missed(supermatrix_tree(bases, rng).nodes, truth) <= missed(start.nodes, truth) / 3


def test_a_supermatrix_with_missing_genes_gives_the_true_tree():
    rng = np.random.default_rng(16)
    truth = random_tree(25, rng)
    bases = evolve(truth, MODEL, 20_000, rng)
    bases[(rng.random((25, 40)) < 0.4).repeat(500, axis=1)] = DNA.gap
    assert missed(supermatrix_tree(bases, rng).nodes, truth) == 0
