"""The species tree search against exhaustive search, and NJst against its definition."""

import math
from itertools import combinations, product

import numpy as np
import pytest

import localpp
from localpp.genes.gene_set import Genes
from localpp.genes.weights import branch_weights
from localpp.search.combining import joins_among
from localpp.search.join_scores import JoinScores, join_of
from localpp.search.quartet import njst_tree
from localpp.search.unweighted_forest import UnweightedForest
from localpp.search.weighted_scores import WeightedForest
from localpp.trees.edit import remove_nodes
from tests import oracles
from tests.oracles import random_genes, random_tree, read


@pytest.mark.parametrize("seed", range(15))
def test_the_search_finds_the_best_of_all_trees(seed):
    rng, names = np.random.default_rng(seed), list("abcdefg")[: 5 + seed % 3]
    genes = random_genes(names, 12, rng)
    quartets = [oracles.resolved_quartets(gene) for gene in genes]
    candidates = (oracles.resolved_quartets((t, "a")) for t in oracles.all_rooted_trees(names[1:]))
    best = max(sum(len(own & shown) for own in quartets) for shown in candidates)
    assert localpp.infer(read(*genes)).quartet_score == best


@pytest.mark.parametrize("seed", range(5))
def test_the_search_is_best_with_several_samples(seed):
    samples = {name: [name + "1", name + "2"] for name in "abcde"}
    genes = read(
        *random_genes([s for own in samples.values() for s in own], 8, np.random.default_rng(seed))
    )
    trees = (read((tree, "a")) for tree in oracles.all_rooted_trees("bcde"))
    best = max(localpp.score(genes, tree, samples=samples).quartet_score for tree in trees)
    assert localpp.infer(genes, samples=samples).quartet_score == best


def test_a_seed_gives_one_tree_on_any_threads():
    genes = read(*random_genes([f"t{i}" for i in range(20)], 10, np.random.default_rng(1)))
    assert len({localpp.infer(genes, seed=3, threads=n).to_newick(0) for n in (1, 2)}) == 1


@pytest.mark.parametrize("missing", [0, 0.15])
def test_njst_recovers_the_tree_that_all_genes_share(missing):
    rng = np.random.default_rng(1)
    tree = read(random_tree([f"t{i}" for i in range(15)], rng))
    genes = tree.take([0] * 200)
    genes = remove_nodes(genes, (genes.nodes >= 0) & (rng.random(len(genes.nodes)) < missing))
    found = njst_tree(Genes(genes, np.arange(15)), tree.taxa)
    assert localpp.score(tree, found.to_set()).normalized_quartet_score == 1


def brute_score(genes, branches, x, y, weight):
    total = 0.0
    for gene, own in zip(genes, branches, strict=True):
        present = oracles.leaves(gene)
        xs, ys, outside = present & x, present & y, present - x - y
        for pair in combinations(xs, 2):
            for other in (*product(ys, outside), *combinations(ys, 2)):
                total += oracles.quartet_weight(own, pair, other, weight)
        for pair, other in product(combinations(ys, 2), product(xs, outside)):
            total += oracles.quartet_weight(own, pair, other, weight)
    return total


@pytest.mark.parametrize("kept", [5, 11])
@pytest.mark.parametrize("weight", ["none", "support", "length", "hybrid"])
def test_scores_equal_brute_force_on_restricted_gene_trees(weight, kept):
    rng, names = np.random.default_rng(kept), list("abcdefghijk")
    genes = random_genes(names, 4, rng)
    texts, branches = oracles.weighted_genes(genes, rng)
    trees = read(*texts)
    weights = branch_weights(trees, weight)
    forest = WeightedForest.of(trees, weights) if weights else UnweightedForest.of(trees)
    forest = forest.restricted((np.arange(11) < kept).astype(np.uint8))
    scores, expected = JoinScores(forest, np.arange(11), 11, 1), {}
    for colours in rng.integers(3, size=(6, kept)):
        sides = [np.flatnonzero(colours == colour).tolist() for colour in (0, 1)]
        x, y = ({trees.taxa[taxon] for taxon in side} for side in sides)
        join = join_of(*(sum(1 << taxon for taxon in side) for side in sides))
        expected[join] = brute_score(genes, branches, x, y, weight)
    scores.add(expected)
    assert scores == pytest.approx(expected)


@pytest.mark.parametrize("taxa", [400, 900])
def test_the_joins_of_a_gene_tree_earn_all_its_quartets_without_overflow(taxa):
    gene = random_tree(range(1, taxa), np.random.default_rng(1))

    def named(node):
        return tuple(map(named, node)) if isinstance(node, tuple) else f"t{node}"

    def bits(node):
        if not isinstance(node, tuple):
            return 1 << node
        joins.append(join_of(*map(bits, node)))
        return sum(joins[-1])

    joins, trees = [], read(("t0", named(gene)))
    bits(gene)
    bit_of_taxon = np.array([int(name[1:]) for name in trees.taxa])
    scores = JoinScores(UnweightedForest.of(trees), bit_of_taxon, taxa, 1)
    scores.add(joins)
    assert sum(scores.values()) == math.comb(taxa, 4)


def test_every_join_among_clades_is_found():
    rng = np.random.default_rng(1)
    clades = {int(small) << 70 | int(small) for small in rng.integers(1, 512, 300)}
    pairs = combinations(clades, 2)
    expected = [join_of(a, b) for a, b in pairs if not a & b and a | b in clades]
    assert sorted(joins_among(clades)) == sorted(expected)
