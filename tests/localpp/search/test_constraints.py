"""A constrained search, against the best of all trees that show the constraint's quartets."""

from functools import cache

import numpy as np
import pytest

import localpp
from localpp.search.constrained_joining import join_within
from localpp.search.constraint import AllowedClades
from localpp.trees.tree import Tree
from localpp.trees.treeset import TreeSet
from tests import oracles
from tests.oracles import random_genes, random_tree, read, resolved_quartets

NAMES = list("abcdefg")
GENES = "((a,b),(c,d),(e,f));\n" * 3


@cache
def quartets_of_every_tree():
    return [resolved_quartets((tree, "a")) for tree in oracles.all_rooted_trees(NAMES[1:])]


def random_constraint(names, rng):
    while True:
        some = rng.permutation(names)[: rng.integers(4, len(names) + 1)].tolist()
        if resolved_quartets(tree := random_tree(some, rng, polytomies=0.4)):
            return tree


def nested(text):
    def under(node):
        return tuple(map(under, node.child_nodes())) or node.taxon.label

    return under(oracles.parsed(text).seed_node)


@pytest.mark.parametrize("seed", range(25))
def test_the_search_finds_the_best_tree_that_agrees_and_what_that_cost(seed):
    rng = np.random.default_rng(seed)
    genes, constraint = random_genes(NAMES, 12, rng), random_constraint(NAMES, rng)
    quartets, wanted = list(map(resolved_quartets, genes)), resolved_quartets(constraint)
    scores = [
        (sum(len(own & t) for own in quartets), wanted <= t) for t in quartets_of_every_tree()
    ]
    best = max(score for score, agrees in scores if agrees)
    found = localpp.infer(read(*genes), constraint=read(constraint), threads=1)
    assert wanted <= resolved_quartets(nested(found.to_newick(0)))
    assert (found.quartet_score, found.constraint_cost) == (best, max(scores)[0] - best)


@pytest.mark.parametrize("seed", range(30))
def test_two_constraints_are_both_obeyed_unless_no_tree_can(seed):
    rng = np.random.default_rng(seed)
    genes, both = random_genes(NAMES, 12, rng), [random_constraint(NAMES, rng) for _ in range(2)]
    if seed % 2:  # large ones seldom agree
        both = [random_constraint(some, rng) for some in (NAMES[:5], NAMES[2:])]
    quartets, wanted = map(resolved_quartets, genes), set().union(*map(resolved_quartets, both))
    agreeing = [shown for shown in quartets_of_every_tree() if wanted <= shown]
    if not agreeing:
        with pytest.raises(localpp.InputError, match="they conflict over"):
            localpp.infer(read(*genes), constraint=read(*both), threads=1)
        return
    found = localpp.infer(read(*genes), constraint=read(*both), threads=1)
    scores = np.sum([[len(own & shown) for shown in agreeing] for own in quartets], axis=0)
    assert wanted <= resolved_quartets(nested(found.to_newick(0)))
    assert found.quartet_score == scores.max()


@pytest.mark.parametrize("seed", range(10))
def test_a_clade_is_allowed_if_some_tree_that_agrees_has_it(seed):
    constraint = random_constraint(NAMES, np.random.default_rng(seed))
    trees, wanted = oracles.all_rooted_trees(NAMES[1:]), resolved_quartets(constraint)
    agreeing = [
        t for t, shown in zip(trees, quartets_of_every_tree(), strict=True) if wanted <= shown
    ]
    expected = {sum(1 << NAMES.index(n) for n in c) for t in agreeing for c in oracles.clades(t)}
    allowed = AllowedClades(Tree.from_set(read(constraint)), {n: i for i, n in enumerate(NAMES)})
    assert {c for c in range(2, 128, 2) if c.bit_count() > 1 and allowed[c]} == expected


@pytest.mark.parametrize("seed", range(20))
def test_neighbour_joining_agrees_whatever_the_distances(seed):
    rng, names = np.random.default_rng(seed), list("abcdefghijk")
    constraint, points = random_constraint(names, rng), rng.random((11, 1))
    nodes = join_within(abs(points - points.T), Tree.from_set(read(constraint)), names)
    found = nested(Tree.from_set(TreeSet.from_arrays(names, nodes)).newick())
    assert len(resolved_quartets(found)) == 330
    assert resolved_quartets(constraint) <= resolved_quartets(found)


@pytest.mark.parametrize("seed", range(20))
def test_a_mended_tree_is_binary_and_agrees(seed):
    rng, names = np.random.default_rng(seed), list("abcdefghijk")
    constraint, bits = random_constraint(names, rng), {n: i for i, n in enumerate(names)}
    tree = [sum(1 << bits[n] for n in c) for c in oracles.clades(random_tree(names[1:], rng))]
    mended = AllowedClades(Tree.from_set(read(constraint)), bits).made_to_agree(tree, rng)
    assert len(mended) == 19
    assert all(one & other in (0, one, other) for one in mended for other in mended)
    clades = [{n for n in names if clade >> bits[n] & 1} for clade in mended]
    assert all(oracles.separating(clades, *sides) for sides in resolved_quartets(constraint))


def test_asters_score_is_reached_on_its_backbone(shared):
    genes, backbone = (shared / f"reference/constraint.{n}.tre" for n in ("genes", "backbone"))
    found = localpp.infer(genes, constraint=backbone)
    assert (found.quartet_score, found.constraint_cost) == (1_842_446, 2_025_127 - 1_842_446)


@pytest.fixture
def infer(cli, tmp_path):
    def run(constraint, flag="--constraint", *more):
        (tmp_path / "genes.tre").write_text(GENES)
        (tmp_path / "given.tre").write_text(constraint)
        return cli("infer", "-i", "genes.tre", flag, "given.tre", *more)

    return run


@pytest.mark.parametrize("words", [["--constraint", "-t", "3"], ["-c"]])
def test_the_command_forces_a_clade_and_says_the_cost(infer, words):
    status, tree, notes = infer("((a,c),b,d,e,f);", *words)
    assert status == 0
    assert frozenset("bdef") in oracles.by_split(tree)
    kept = max(
        len(resolved_quartets(nested(GENES.split()[0])) & resolved_quartets((t, ("a", "c"))))
        for t in oracles.all_rooted_trees("bdef")
    )
    assert f"the constraint cost {3 * (15 - kept)} " in notes


def test_bootstrap_replicates_are_constrained_too(infer):
    _, trees, _ = infer("((a,c),b,d,e,f);", "--constraint", "--gene-only", "-r", "2", "-T", "1")
    assert all(frozenset("bdef") in oracles.by_split(tree) for tree in trees.split())


@pytest.mark.parametrize(
    ("constraint", "fails", "message"),
    [
        ("((a,c),(b,x));", True, "given.tre, tree 1: no gene tree has the constraint's species x"),
        ("((a,c),(b,d));((a,b),(c,d));", True, "conflict over b, c, d, seen from a"),
        ("((a,c),(b,A));", True, "two spellings of a"),
        ("(a,c,e);", False, "rules out nothing"),
        ("((a,c,e,f),b);", False, "rules out nothing"),
    ],
)
def test_a_constraint_that_cannot_be_meant_is_named(infer, constraint, fails, message):
    status, _, notes = infer(constraint)
    assert (bool(status), message in notes) == (fails, True), notes
