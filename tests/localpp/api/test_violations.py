"""Sequences that break the usual model, and damaged ones, against theory."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

import localpp
from localpp import Alignment, Alignments, InputError, SubstitutionModel
from localpp.sequences.alphabets import DNA
from tests.oracles import read

JC = SubstitutionModel([1] * 4, [1] * 6, shape=1e9)
PAIR = read("(a:.3,b:.4);")
SITES = 50_000
UNLIKELY = 1e-3


def codes(tree, model=JC, **keywords):
    return localpp.simulate_alignments(tree, SITES, model=model, **keywords)[0].codes.astype(int)


def f81(frequencies):
    return (np.tile(frequencies, (4, 1)) - np.eye(4)) / (1 - np.square(frequencies).sum())


def fits(first, second, expected):
    found = np.bincount(4 * first + second, minlength=16)
    return stats.chisquare(found, len(first) * expected.ravel()).pvalue > UNLIKELY


def test_a_species_drifts_on_its_own_branches_only():
    tree = read("(((x:.1,y:.2):.3,b:.2):.25,c:.15);")
    keywords = {"biased_species": ["a", "b"], "biased_gc": 0.9, "samples": {"a": ["x", "y"]}}
    x, _, b, c = codes(tree, **keywords)
    plain, biased = expm(0.4 * f81([0.25] * 4)) / 4, f81([0.05, 0.45, 0.45, 0.05])
    assert fits(c, x, plain @ expm(0.4 * biased))
    assert fits(c, b, plain @ expm(0.2 * biased))


def test_rates_shift_as_in_galtiers_model():
    rates = np.array([0.0334, 0.2519, 0.8203, 2.8944])  # Yang's, for a shape of 0.5
    generator = np.kron(np.diag(rates), f81([0.25] * 4)) + np.kron(
        2 * (0.25 - np.eye(4)), np.eye(4)
    )
    model, tree = JC._replace(shape=0.5, categories=4), read("((a:.2,b:.1):.3,c:.4);")
    expected = expm(0.9 * generator).reshape(4, 4, 4, 4).sum(axis=(0, 2)) / 16
    assert fits(*codes(tree, model, rate_shifts=2)[::2], expected)
    assert not fits(*codes(tree, model)[::2], expected)


@pytest.mark.parametrize("rate_shifts", [0, 1])
def test_rates_rise_toward_both_flanks_and_keep_their_mean(rate_shifts):
    first, second = codes(PAIR, flank_factor=20, rate_shifts=rate_shifts)
    rates = 20 ** abs(np.linspace(-1, 1, SITES)) * np.log(20) / 19
    chances = (0.75 * (1 - np.exp(-4 / 3 * 0.7 * rates))).reshape(10, -1)
    excess = (first != second).reshape(10, -1).sum(axis=1) - chances.sum(axis=1)
    assert stats.chi2(10).sf(sum(excess**2 / (chances * (1 - chances)).sum(axis=1))) > UNLIKELY


def damaged(rows, **keywords):
    loci = Alignments.of([Alignment("x", list(map(str, range(len(rows)))), rows.astype(np.uint8))])
    return localpp.simulate_damage(loci, **keywords)[0].codes


@pytest.mark.parametrize(("share", "least", "width"), [(0.4, 0, 0.8), (0.7, 0.4, 0.6)])
def test_a_fragment_is_one_piece_of_a_uniform_share_of_the_letters(share, least, width):
    rows = np.tile([DNA.gap] * 500 + [0] * 1000, (1000, 1))
    is_kept = damaged(rows, fragments=share)[:, 500:] == 0
    lost = 1000 - is_kept.sum(axis=1)
    assert stats.kstest(lost / 1000, stats.uniform(least, width).cdf).pvalue > UNLIKELY
    assert stats.kstest(is_kept.argmax(axis=1) / (lost + 1), "uniform").pvalue > UNLIKELY
    assert (np.diff(is_kept, prepend=False, append=False).sum(axis=1) == 2).all()


def test_a_contaminant_is_the_sequence_of_another_species():
    species = np.arange(2000) % 4
    samples = {f"s{n}": list(map(str, range(n, 2000, 4))) for n in range(4)}
    found = damaged(species[:, None], contamination=0.3, samples=samples)[:, 0]
    assert fits(species, found, (0.1 + 0.6 * np.eye(4)) / 4)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"flank_factor": 0}, "above 0"),
        ({"rate_shifts": np.nan}, "from 0 to 100"),
        ({"biased_gc": 80}, "a share"),
        ({"biased_species": ["z"]}, "z is in no gene tree"),
        ({"biased_species": ["a"], "model": SubstitutionModel.protein("LG", 1)}, "model of DNA"),
    ],
)
def test_impossible_violations_are_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        codes(PAIR, **keywords)
