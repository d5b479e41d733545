"""Likelihoods, fitted models and supports, against brute force and IQ-TREE 2.0.7."""

import itertools

import numpy as np
import pytest
from scipy.linalg import expm

import localpp
from localpp.estimation.fast import rough_tree
from localpp.estimation.fitting import (
    GammaModel,
    fit_everything,
    fit_lengths,
    gamma_partials,
    log_likelihood,
)
from localpp.estimation.interchange import Agenda, interchange
from localpp.estimation.model import Matrix, counted_gtr, mixture_model
from localpp.estimation.parsimony import count_changes
from localpp.estimation.partials import partials_of
from localpp.estimation.regraft import Effort, regraft
from localpp.estimation.spectrum import fill_gamma_rates
from localpp.estimation.start import starting_tree
from localpp.estimation.supports import sh_alrt_supports
from localpp.estimation.thorough import thorough_tree
from localpp.estimation.topology import as_gene_tree, from_postorder
from localpp.sequences.alphabets import DNA, PROTEIN
from localpp.sequences.models import SubstitutionModel, category_rates, published_model, rate_matrix
from localpp.sequences.patterns import Patterns
from localpp.simulation.sequences import evolve
from localpp.trees.edit import parents_of
from localpp.trees.gene_tree import GeneTree
from tests.localpp.estimation.examples import (
    EXCHANGE,
    FREQUENCIES,
    MODEL,
    keys_of,
    radiation,
    random_tree,
)
from tests.oracles import DATA

GTR = Matrix(DNA, np.array(FREQUENCIES), np.array(EXCHANGE))
GAMMA_RATES = (0.03338775, 0.25191592, 0.82026848, 2.89442785)  # shape 0.5 (Yang 1994)


def computed(tree, codes, rates, matrix=GTR):
    patterns = Patterns.of(codes)
    model = mixture_model(matrix, np.array(rates), len(patterns.weights))
    return log_likelihood(from_postorder(tree.nodes, tree.lengths), partials_of(patterns, model))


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


@pytest.mark.parametrize("refits", [False, True])
def test_moves_gain_what_they_claim_and_leave_no_stale_message(refits):
    patterns = Patterns.of(radiation(np.random.default_rng(3), 500)[1])
    tree, partials = starting_tree(patterns), gamma_partials(patterns, GammaModel(GTR, 0.5))

    def afresh():
        return log_likelihood(tree, gamma_partials(patterns, GammaModel(GTR, 0.5)))

    start = afresh()
    swapped = interchange(tree, partials, Agenda.full(tree))
    between = afresh()
    assert between > start + swapped > start
    grafted, _ = regraft(
        tree, partials, np.ones(len(tree.across), bool), Effort(20.0, 20.0, refits)
    )
    assert grafted > 1
    assert afresh() == pytest.approx(between + grafted, abs=0.05)
    fitted = fit_lengths(tree, partials)
    assert afresh() == pytest.approx(between + grafted + fitted, abs=0.05)


@pytest.mark.parametrize("alphabet", [DNA, PROTEIN])
def test_a_gap_or_an_ambiguity_is_the_sum_of_its_states(alphabet):
    matrix = GTR if alphabet is DNA else Matrix(PROTEIN, *published_model("LG"))
    tree, codes = frozen_gene()
    site, each = codes[:, 20:21].copy(), []
    for code in range(len(alphabet.symbols)):
        site[7] = code
        each.append(np.exp(computed(tree, site, GAMMA_RATES, matrix)))
    assert each == pytest.approx(alphabet.possible @ each[: alphabet.states], rel=1e-4, abs=0)


@pytest.mark.parametrize("shape", [0.02, 0.11, 0.5, 1.37, 42.0, 1000.0])
def test_gamma_rates_are_scipys(shape):
    rates = np.empty(4)
    fill_gamma_rates(shape, rates)
    assert rates == pytest.approx(category_rates(shape, 4), abs=1.1e-6)


@pytest.mark.parametrize(
    "matrix",
    [GTR, Matrix(DNA, np.full(4, 0.25), np.ones(6)), Matrix(PROTEIN, *published_model("WAG"))],
)
def test_transitions_are_the_matrix_exponential(matrix):
    """Jukes and Cantor's matrix has three equal eigenvalues."""
    model, states = mixture_model(matrix, np.ones(1), 1), matrix.alphabet.states
    basis, decay = model.basis.reshape(-1, states), model.decay.reshape(states - 1, -1)[:, 0]
    changes = basis.T * np.expm1(0.3 * decay) @ basis / matrix.frequencies[:, None]
    _, generator = rate_matrix(SubstitutionModel(matrix.frequencies, matrix.exchange, 1))
    assert np.eye(states) + changes == pytest.approx(expm(0.3 * generator), abs=1e-6)


def fitted_by_iqtree(name):
    """With gaps and ambiguities: `iqtree2 -s NAME.fasta -m MODEL --alrt 10000 -me 0.001`."""
    (alignment,) = localpp.read_alignments(DATA / f"estimation/{name}.fasta")
    trees = localpp.read_trees(DATA / f"estimation/{name}.tre")
    rows = np.array([list(alignment.taxa).index(taxon) for taxon in trees.taxa])
    return GeneTree.of(trees, 0).relabelled(rows), alignment.codes


@pytest.mark.parametrize(
    ("model", "expected"),
    [("GTR", -2447.1345), ("LG", -1363.7428), ("JTT", -1377.4144), ("WAG", -1371.2775)],
)
def test_likelihood_is_iqtrees_with_gaps_and_ambiguities(model, expected):
    """By `-te NAME.tre -blfix -m MODEL+G4{0.5}`, with GTR as above."""
    tree, codes = fitted_by_iqtree("dna" if model == "GTR" else "protein")
    matrix = GTR if model == "GTR" else Matrix(PROTEIN, *published_model(model))
    assert computed(tree, codes, GAMMA_RATES, matrix) == pytest.approx(expected, abs=0.01)


def by_branch(tree, values):
    """Inner branches by their splits, and terminal ones by their taxa."""
    keys = np.where(tree.nodes >= 0, tree.nodes, keys_of(tree.nodes).astype(object))
    return dict(zip(keys[:-1].tolist(), values[:-1].tolist(), strict=True))


@pytest.mark.parametrize(
    ("name", "best", "shape"), [("dna", -2443.7783, 0.4258), ("protein", -1361.1205, 0.8196)]
)
def test_the_fitted_model_lengths_and_supports_are_iqtrees(name, best, shape):
    theirs, codes = fitted_by_iqtree(name)
    patterns = Patterns.of(codes)
    tree = from_postorder(theirs.nodes, np.full(len(theirs.nodes), 0.05))
    matrix = Matrix(PROTEIN, *published_model("LG"))
    model = GammaModel(counted_gtr(count_changes(patterns, [tree])) if name == "dna" else matrix, 3)
    partials = gamma_partials(patterns, model)
    assert fit_everything(tree, partials, model).shape == pytest.approx(shape, rel=0.02)
    assert log_likelihood(tree, partials) == pytest.approx(best, abs=0.05)
    supports = sh_alrt_supports(tree, partials, np.random.default_rng(1))
    ours = as_gene_tree(tree, np.arange(len(codes)), supports)
    expected = by_branch(theirs, theirs.lengths)
    assert by_branch(ours, ours.lengths) == pytest.approx(expected, rel=0.02, abs=2e-4)
    # A thousand resamples have a standard error of up to 1.6. Low supports come from leads of
    # about 0.1, which turn on the order in which a rival's five branches are fitted.
    found = by_branch(ours, ours.supports)
    for branch, support in by_branch(theirs, theirs.supports).items():
        if support < 50:
            assert found[branch] < 60
        else:
            assert found[branch] == pytest.approx(support, abs=5, nan_ok=True)
    assert np.nanmin(theirs.supports) < 50 < 95 < np.nanmax(theirs.supports)


def test_among_fragments_the_search_is_as_likely_as_the_truth():
    """Distances mislead, as many fragments share no site with each other."""
    rng = np.random.default_rng(19)
    for _ in range(5):
        truth = random_tree(30, rng, inner=(0.04, 0.1))
        codes = evolve(truth, MODEL, 3000, rng)
        for row in range(0, 30, 2):
            codes[row, np.arange(3000) // 600 != rng.integers(5)] = DNA.gap
        found, tree = thorough_tree(codes, rng), from_postorder(truth.nodes, truth.lengths)
        partials = gamma_partials(Patterns.of(codes), found.model)
        fit_everything(tree, partials, found.model)
        assert found.log_likelihood > log_likelihood(tree, partials) - 0.1
        rates = category_rates(found.model.shape, 4)
        recomputed = computed(found.tree, codes, rates, found.model.matrix)
        assert found.log_likelihood == pytest.approx(recomputed, abs=0.02)


def test_a_long_alignment_gives_back_its_model():
    rng = np.random.default_rng(20)
    truth = random_tree(16, rng)
    patterns = Patterns.of(evolve(truth, MODEL._replace(categories=4), 30_000, rng))
    tree, *_, counted = rough_tree(patterns, None)
    model = GammaModel(counted, 2.0)
    matrix, shape = fit_everything(tree, gamma_partials(patterns, model), model)
    assert shape == pytest.approx(MODEL.shape, rel=0.05)
    assert matrix.normalized().exchange == pytest.approx(GTR.normalized().exchange, rel=0.1)
    assert tree.lengths.sum() / 2 == pytest.approx(truth.lengths[:-1].sum(), rel=0.02)
