"""The species tree search against exhaustive search, and NJst against its definition."""

import numpy as np
import pytest

import localpp
from localpp.toolkit import Genes, njst_tree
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
    genes = localpp.toolkit.remove_nodes(
        genes, (genes.nodes >= 0) & (rng.random(len(genes.nodes)) < missing)
    )
    found = njst_tree(Genes(genes, np.arange(15)), tree.taxa)
    assert localpp.score(tree, found.to_set()).normalized_quartet_score == 1
