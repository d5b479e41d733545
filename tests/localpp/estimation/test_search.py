"""The searches for a gene's tree, and its bootstrap."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from localpp.estimation.bootstrap import bootstrap_trees
from localpp.estimation.locus import estimate_locus
from localpp.estimation.neighbour_joining import nj_trees
from localpp.estimation.start import starting_tree
from localpp.estimation.supermatrix import supermatrix_tree
from localpp.estimation.topology import as_gene_tree
from localpp.sequences.alignment import Alignment
from localpp.sequences.alphabets import DNA, PROTEIN
from localpp.sequences.patterns import Patterns
from localpp.simulation.sequences import evolve
from localpp.trees.splits import NO_SPLIT
from tests.localpp.estimation.examples import (
    MODEL,
    PROTEIN_MODEL,
    keys_of,
    missed,
    radiation,
    random_tree,
    splits,
)

both_searches = pytest.mark.parametrize("thorough", [False, True])


def estimated(codes, search, rng, replicates=0, alphabet=DNA):
    alignment = Alignment(
        "gene", list(map(str, range(len(codes)))), np.array(codes, np.uint8), alphabet
    )
    return estimate_locus(alignment, search, replicates, rng)


def likelihood_trees(codes, replicates, rng, thorough=False):
    """The tree with its own supports, and the bootstrap trees."""
    tree = estimated(codes, "thorough" if thorough else "fast", rng).tree
    return tree, bootstrap_trees(np.array(codes, np.uint8), replicates, rng)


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
        resampled = (alignment[:, rng.integers(500, size=500)] for _ in range(15))
        searched = [estimated(codes, "thorough", rng).tree.nodes for codes in resampled]
        for rapid, trees in enumerate((searched, bootstrap_trees(alignment, 15, rng))):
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


@pytest.mark.parametrize("search", ["fast", "thorough", "supermatrix"])
def test_ample_amino_acids_give_the_true_tree(search):
    rng = np.random.default_rng(17)
    truth = random_tree(12, rng, terminal=(0.05, 0.6), inner=(0.05, 0.3))
    codes = evolve(truth, PROTEIN_MODEL, 1500, rng)
    codes[rng.random(codes.shape) < 0.1] = PROTEIN.gap
    found = estimated(codes, search, rng, 2, PROTEIN)
    assert [missed(nodes, truth) for nodes in (found.tree.nodes, *found.bootstrap)] == [0] * 3


@pytest.mark.parametrize("alphabet", [DNA, PROTEIN])
@pytest.mark.parametrize("kind", ["one state", "every code", "no shared site", "saturated"])
def test_hopeless_alignments_get_a_finite_fit(alphabet, kind):
    rng = np.random.default_rng(18)
    codes = {
        "one state": np.zeros((6, 20)),
        "every code": rng.integers(len(alphabet.symbols), size=(9, 40)),
        "no shared site": np.where(np.eye(6), np.arange(6) % 4, alphabet.gap),
        "saturated": rng.integers(alphabet.states, size=(20, 30)),
    }[kind]
    found = estimated(codes, "thorough", rng, alphabet=alphabet)
    assert np.isfinite([found.log_likelihood, *found.tree.lengths]).all()
    assert found.log_likelihood < 0
    assert 0.0199 < found.shape < 1001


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
