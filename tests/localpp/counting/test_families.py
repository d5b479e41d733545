"""Gene families against ASTRAL-Pro's definitions, worked out quartet by quartet."""

import io
import shlex
from itertools import combinations, product

import numpy as np
import pytest

import localpp
from localpp.base import limits
from localpp.base.options import checked_options
from localpp.genes.families import single_copy_pieces
from localpp.genes.prepare import genes_to_search
from localpp.trees.branches import group_names
from localpp.trees.tree import Tree
from tests import oracles
from tests.localpp.search.test_constraints import nested
from tests.oracles import DATA, leaves, newick, random_genes, random_tree, read

NAMES = list("abcdefg")


def random_families(rng, count=6, polytomies=0.15):
    """Mostly copies of one tree, so that there are speciations above and below duplications."""

    def grown(node):
        if rng.random() < 0.15:
            return grown(node), grown(node)
        if isinstance(node, str):
            return node if rng.random() < 0.9 else str(rng.choice(NAMES))
        kept = [grown(child) for child in node if rng.random() < 0.9] or [grown(node[0])]
        return tuple(kept) if len(kept) > 1 else kept[0]

    found = [random_tree(NAMES, rng, polytomies)]
    while len(found) < count:
        family = grown(random_tree(NAMES, rng, polytomies))
        if 4 <= len(copies_of(family)) <= 18:
            found.append(family)
    return found


def text_of(*trees):
    return io.StringIO("\n".join(map(newick, trees)))


def copies_of(tree, path=()):
    """Each leaf's species, and the children taken on the way to it."""
    if isinstance(tree, str):
        return [(tree, path)]
    return [copy for i, child in enumerate(tree) for copy in copies_of(child, (*path, i))]


def is_duplication(node):
    return sum(len(leaves(child)) for child in node) > len(leaves(node))


def cost(tree):
    if isinstance(tree, str):
        return 0
    own = 1 + sum(leaves(child) != leaves(tree) for child in tree)
    return own * is_duplication(tree) + sum(map(cost, tree))


def rootings(tree, above=()):
    if isinstance(tree, str):
        return
    for i, child in enumerate(tree):
        others = (*tree[:i], *tree[i + 1 :], *above)
        rest = others if len(others) > 1 else others[0]
        yield child, rest
        yield from rootings(child, (rest,))


def meeting(*paths):
    shared = next(i for i, steps in enumerate(zip(*paths, strict=False)) if len(set(steps)) > 1)
    return paths[0][:shared]


def classes(tree):
    """Each class, as its species, its node and its two pairs of species; None if unresolved."""

    def at(path):
        node = tree
        for step in path:
            node = node[step]
        return node

    found = set()
    for four in combinations(copies_of(tree), 4):
        species, paths = zip(*four, strict=True)
        threes = [meeting(*three) for three in combinations(paths, 3)]
        if len(set(species)) < 4 or any(is_duplication(at(path)) for path in threes):
            continue
        depths = {
            frozenset(frozenset(species[i] for i in pair) for pair in sides): sum(
                len(meeting(*(paths[i] for i in pair))) for pair in sides
            )
            for sides in oracles.pairings(*range(4))
        }
        pairs = max(depths, key=depths.get) if len(set(depths.values())) > 1 else None
        found.add((frozenset(species), max(threes, key=len), pairs))
    return found


def tagged(scored):
    return [nested(line) for line in scored.tagged_families().split()]


@pytest.fixture(autouse=True)
def _dendropy_takes_copies(monkeypatch):
    def parsed(text):
        import dendropy

        tree = dendropy.Tree.get(data=text, schema="newick", suppress_leaf_node_taxa=True)
        for leaf in tree.leaf_nodes():
            leaf.taxon = dendropy.Taxon(leaf.label)
        return tree

    monkeypatch.setattr(oracles, "parsed", parsed)


@pytest.mark.parametrize("seed", range(12))
def test_roots_tags_frequencies_and_the_score_are_as_defined(seed):
    rng = np.random.default_rng(seed)
    families, species = random_families(rng), random_tree(NAMES, rng)
    scored = localpp.score(text_of(*families), read(species), families=True, per_gene=True)
    rooted, values = tagged(scored), scored.table
    assert list(map(cost, rooted)) == [min(map(cost, rootings(family))) for family in families]
    for line in scored.tagged_families().split():
        for node in oracles.parsed(line).internal_nodes():
            sets = [{leaf.label for leaf in child.leaf_nodes()} for child in node.child_nodes()]
            assert (node.label == "D") == (sum(map(len, sets)) > len(set().union(*sets)))
    found, shown = list(map(classes, rooted)), oracles.resolved_quartets(species)
    topologies = [pairs for own in found for _, _, pairs in own if pairs]
    assert scored.quartet_score == sum(pairs in shown for pairs in topologies)
    assert values.resolved_quartets == len(topologies)
    for (row, branch), (number, own) in product(enumerate(values.branches), enumerate(found)):
        counts, total = np.zeros(3), 0
        for four in product(*group_names(values.tree, branch)):
            around = [pairs for members, _, pairs in own if members == set(four)]
            counts += [around.count(frozenset(map(frozenset, s))) for s in oracles.pairings(*four)]
            total += len(around)
        expected = counts / total if total else np.full(3, np.nan)
        assert values.per_gene[number, row] == pytest.approx(expected, nan_ok=True)
    assert values.frequencies == pytest.approx(np.nansum(values.per_gene, axis=0))


@pytest.mark.parametrize("normalization", ["gene", "pooled", "wastral"])
def test_single_copy_genes_give_the_same_table(normalization):
    rng, names = np.random.default_rng(1), [f"t{i}" for i in range(80)]
    trees = read(*random_genes(names, 10, rng)), read(random_tree(names, rng))
    plain, as_families = (
        localpp.score(*trees, normalization=normalization, families=flag) for flag in (False, True)
    )
    assert as_families.normalized_quartet_score == plain.normalized_quartet_score
    one, other = (
        s.to_dataframe().select_dtypes("number").to_numpy(float) for s in (plain, as_families)
    )
    assert one == pytest.approx(other, nan_ok=True)


@pytest.mark.parametrize("seed", range(8))
def test_ties_do_not_depend_on_the_rooting_or_order_of_the_input(seed):
    rng = np.random.default_rng(seed)

    def shuffled(node):
        return (
            node
            if isinstance(node, str)
            else tuple(shuffled(node[i]) for i in rng.permutation(len(node)))
        )

    def canonical(node):
        return node if isinstance(node, str) else f"({','.join(sorted(map(canonical, node)))})"

    families, found = random_families(rng), set()
    for _ in range(6):
        choices = [[family, *rootings(family)] for family in families]
        written = [shuffled(own[rng.integers(len(own))]) for own in choices]
        scored = localpp.score(text_of(*written), read(random_tree(NAMES, rng)), families=True)
        found.add(tuple(map(canonical, tagged(scored))))
    assert len(found) == 1


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_the_best_of_all_trees(seed):
    found = localpp.infer(text_of(*random_families(np.random.default_rng(seed))), families=True)
    topologies = [pairs for family in tagged(found) for _, _, pairs in classes(family)]
    every_tree = (oracles.resolved_quartets((t, "a")) for t in oracles.all_rooted_trees(NAMES[1:]))
    assert found.quartet_score == max(sum(p in shown for p in topologies) for shown in every_tree)


@pytest.mark.parametrize(
    "family",
    [
        "(((a:1,b:2):1,c:3):5,(a:4,b:6):2,(d:7,e:8):1);",
        "((((a:1,b:2):1,c:3):5,(a:4,b:6):2):0.5,(d:7,e:8):0.5);",
        "(((a:1,b:2):1,c:3):1,((a:4,b:6):2,(d:7,e:8):1):4);",
    ],
)
def test_rooting_and_cutting_keep_the_lengths_of_paths(family):
    genes, _ = genes_to_search(io.StringIO(family), checked_options({"families": True}))
    assert np.nansum(genes.trees.lengths) == 40
    pieces = single_copy_pieces(genes.trees, genes.families)
    trees = [Tree.from_set(pieces, number) for number in range(len(pieces))]
    found = {"".join(sorted(tree.taxa)): sum(tree.lengths[:-1]) for tree in trees}
    assert found == {"ab": 10, "abcde": 28}


def test_the_score_is_astral_pros():
    genes, species = (
        DATA / "reference/families-clear.genes.tre",
        DATA / "reference/families.species.tre",
    )
    scored = localpp.score(genes, species, families=True)
    assert (scored.quartet_score, scored.table.resolved_quartets) == (
        152_378,
        173_491,
    )


@pytest.mark.parametrize(
    ("genes", "theirs"),
    [("families.genes.tre", "families.species.tre"), ("fungi.genes.tre.xz", "fungi.best.tre")],
)
def test_the_search_does_as_well_as_astral_pro(shared, genes, theirs):
    trees = localpp.read_trees(shared / "reference" / genes, families=True)
    expected = localpp.score(trees, shared / "reference" / theirs, families=True)
    assert localpp.infer(trees, families=True).quartet_score >= expected.quartet_score


@pytest.mark.parametrize("naming", [["--species-pattern", "^(.)@"], ["-a", "map.txt"]])
def test_the_command_says_what_it_read_and_keeps_the_copies_names(cli, tmp_path, naming):
    (tmp_path / "genes.tre").write_text("(((a@1,b@1),(a@2,b@2)),(c@1,d@1));((a@3,b@3),(c@2,d@2));")
    (tmp_path / "map.txt").write_text("a:a@1,a@2,a@3\nb:b@1,b@2,b@3\nc:c@1,c@2\nd:d@1,d@2\n")
    status, _, notes = cli("infer", "-i", "genes.tre", "--families", *naming, "--tagged", "out.tre")
    assert status == 0
    assert "read 2 families, 4 species, 10 copies" in notes
    assert "found 1 duplication\n" in notes
    assert "Final quartet score is: 2\n" in notes
    first = oracles.parsed((tmp_path / "out.tre").read_text().split()[0])
    (duplication,) = (node for node in first.internal_nodes() if node.label == "D")
    assert {leaf.label for leaf in duplication.leaf_nodes()} == {"a@1", "a@2", "b@1", "b@2"}


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("infer", "--families"),
        ("infer --tagged x", "needs --families"),
        ("infer --families --weight length", "cannot be weighted"),
        ("infer --families --gene-only", "cannot be bootstrapped"),
        ("calibrate --families -q species.tre --sites 100", "no duplications"),
    ],
)
def test_refusals_give_their_reason(cli, tmp_path, words, reason):
    (tmp_path / "genes.tre").write_text("(((a,b),(a,b)),(c,d));")
    (tmp_path / "species.tre").write_text("((a,b),(c,d));")
    status, _, notes = cli(*words.split(), "-i", "genes.tre")
    assert (status, reason in notes) == (1, True), notes


def test_families_that_were_read_beforehand_still_need_the_flag():
    trees = localpp.read_trees(io.StringIO("(((a,b),(a,b)),(c,d));"), families=True)
    with pytest.raises(localpp.InputError, match="more than once"):
        localpp.infer(trees)


def test_families_with_no_speciation_quartet_give_no_values():
    found = localpp.infer(
        io.StringIO("((a,a),(a,a));((b,b),(b,b));(c,c,c,c);(d,d,d,d);"), families=True
    )
    assert (found.quartet_score, found.to_dataframe().pp1.isna().all()) == (0, True)


def test_too_large_a_family_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_COPIES", 5)
    with pytest.raises(localpp.InputError, match="tree 1: this family has 6 copies"):
        localpp.infer(io.StringIO("(((a,b),(a,b)),(c,d));"), families=True)


def test_hybpipers_paralogs_are_refused_with_options_that_read_them(cli):
    genes = DATA / "inputs/traps/hybpiper-paralogs.tre"
    status, _, refusal = cli("infer", "-i", genes)
    assert status == 1
    status, _, notes = cli("infer", "-i", genes, *shlex.split(refusal.partition(", give ")[2]))
    assert (status, " 8 species" in notes) == (0, True)


def test_orthofinders_names_get_a_pattern_that_gives_the_species(cli):
    folder = DATA / "inputs/traps/orthofinder"
    _, _, refusal = cli("infer", "-i", folder)
    pattern = refusal.split("'")[1]
    _, tree, _ = cli("infer", "-i", folder, "--families", "--species-pattern", pattern)
    assert "Fus_gus" in read(tree).taxa
    assert len(read(tree).taxa) == 8
