"""Weighted scoring against brute force and wASTRAL 1.25."""

from functools import partial
from itertools import product

import numpy as np
import pytest

import localpp
from localpp import InputError
from tests import oracles
from tests.localpp.counting.test_counting import F, example, groups_of
from tests.oracles import DATA, by_split, fields, read

STEM = DATA / "reference/weighted"
GENES, SPECIES = f"{STEM}.genes.tre", f"{STEM}.species.tre"
MODES = {"support": 2, "length": 3, "hybrid": 1}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("weight", MODES)
def test_every_normalization_matches_brute_force(weight, seed):
    rng, species, genes = example(seed, 10)
    texts, branches = oracles.weighted_genes(genes, rng)
    score = partial(localpp.score, read(*texts), read(species), weight=weight)
    by_gene, by_weight = (score(normalization=n).to_dataframe() for n in ("gene", "wastral"))
    for index, row in by_gene.iterrows():
        counts, quartets = np.zeros((len(genes), 3)), np.zeros((len(genes), 1))
        for number, (gene, own) in enumerate(zip(genes, branches, strict=True)):
            for quartet in product(*(oracles.leaves(gene) & set(g) for g in groups_of(row))):
                sides = oracles.pairings(*quartet)
                counts[number] += [oracles.quartet_weight(own, *both, weight) for both in sides]
                quartets[number] += 1
        totals = counts.sum(axis=1)
        assert list(row[F]) == pytest.approx((counts / np.maximum(quartets, 1)).sum(axis=0))
        expected = counts.sum(axis=0) * totals.sum() / (totals**2).sum()
        assert list(by_weight.loc[index, F]) == pytest.approx(expected)


def assert_same_labels(ours, theirs):
    """For trees that are rooted and ordered alike, so that topologies 2 and 3 must match too."""
    found, expected = (
        {split: label for split, (label, _) in by_split(text).items() if "f1=" in (label or "")}
        for text in (ours, theirs)
    )
    assert found.keys() == expected.keys()
    for split, label in expected.items():
        own, other = fields(found[split]), fields(label)
        assert own == pytest.approx({key: other[key] for key in own}, abs=1e-4)


@pytest.mark.parametrize("weight", MODES)
def test_wastrals_own_command_line_gives_its_labels(weight, cli):
    theirs = DATA / f"reference/weighted.wastral-{weight}.tre"
    words = ("-S", "--mode", MODES[weight], "-C", "-u", 2, "-t", 4, "-c", theirs, "-i", GENES)
    assert_same_labels(cli("score", *words)[1], theirs.read_text())


@pytest.mark.parametrize("normalization", ["gene", "wastral"])
@pytest.mark.parametrize("weight", MODES)
def test_the_search_finds_wastrals_tree(weight, normalization):
    found = localpp.infer(GENES, weight=weight, normalization=normalization).to_dataframe()
    best = localpp.score(GENES, f"{STEM}.best-{weight}.tre").to_dataframe()
    assert set(found.branch) == set(best.branch)


@pytest.mark.parametrize(
    ("label", "options", "weight"),
    [
        (0.8, {}, 0.8),
        (800, {"support_range": (0, 1000)}, 0.8),
        (0.8, {"support_range": (0.5, 1)}, 0.6),
        (0.2, {"support_range": (0.5, 1)}, 0),
    ],
)
def test_the_range_of_supports(label, options, weight):
    genes = read(f"((a,b){label},c,d);")
    table = localpp.score(genes, read("((a,b),c,d);"), weight="support", **options).to_dataframe()
    assert table.f1.fillna(0).tolist() == pytest.approx([weight])


def test_wastrals_normalization_starts_posteriors_at_a_third():
    genes, species = read("((a,b)0.5,c,d);((a,c)1,b,d);"), read("((a,b),c,d);")
    table = localpp.score(genes, species, weight="support", normalization="wastral").to_dataframe()
    assert table.f1[0] / table.f3[0] == pytest.approx((0.5 - 0.333) / 0.667)


@pytest.mark.parametrize(
    ("genes", "weight", "message"),
    [
        ("((a:1,b:1):1,c:1,d:1);((a,b),c,d);", "length", "tree 2: .*1 of the 2 gene trees"),
        ("((a:1,b:1):1,c:1,d:1);", "hybrid", "needs gene trees with support"),
        ("((a,b)950,c,d);", "support", "--support-range"),
    ],
)
def test_weights_that_cannot_be_had(genes, weight, message):
    with pytest.raises(InputError, match=message):
        localpp.score(read(genes), read("((a,b),c,d);"), weight=weight)
