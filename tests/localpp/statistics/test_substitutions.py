"""Lengths in substitutions, against brute force, simulated truth and ASTRAL-IV."""

import io
import re
from itertools import product

import numpy as np
import pytest

import localpp
from localpp.counting.contrasts import paths
from localpp.genes.gene_set import Genes
from localpp.trees.edges import Edges
from localpp.trees.edit import remove_nodes
from localpp.trees.tree import Tree
from tests import oracles
from tests.localpp.calibration.test_calibration import drawn, model_of
from tests.oracles import random_genes, random_tree, read

SPECIES = "((((a:3,b:2):0.6,(c:1,d:2):1.5):0.8,((e:2,f:4):0.4,g:3):1):2,o:6);"
CLEAN = "(((a:1,b:2):3,c:4):5,(d:6,e:7):8,o:9);"
OPTIONS = {"length_units": "substitutions", "outgroup": "o", "sites": np.inf}


def lengths_of(text):
    """By split. The root's two edges are added up."""
    tree, found = oracles.parsed(text), {}
    everyone = frozenset(leaf.taxon.label for leaf in tree.leaf_nodes())
    for node in (node for node in tree.nodes() if node.parent_node):
        side = frozenset(leaf.taxon.label for leaf in node.leaf_nodes())
        side = min(side, everyone - side, key=lambda names: (len(names), sorted(names)))
        found[side] = found.get(side, 0) + node.edge.length
    return found


@pytest.mark.parametrize("seed", range(5))
def test_paths_are_their_means_over_quartets_and_triplets(seed):
    rng, species = np.random.default_rng(seed), list("abcdef")
    genes = random_genes([*species, "a2", "d2"], 5, rng)
    texts, branches = oracles.weighted_genes(genes, rng)
    edges, trees = Edges.of(Tree.from_set(read(random_tree(species, rng)))), read(*texts)
    taxa = edges.tree.taxa
    found = paths(Genes(trees, np.array([taxa.index(name[0]) for name in trees.taxa])), edges, 1)
    for (gene, own), (edge, ranges) in product(enumerate(branches), enumerate(edges.groups)):

        def inner(pair, other, own=own):
            return sum(own[side][1] for side in oracles.separating(own, pair, other))

        present = oracles.leaves(genes[gene])
        groups = [{name for name in present if name[0] in taxa[slice(*r)]} for r in ranges]
        groups.append(present.difference(*groups))
        if not all(groups):
            assert np.isnan(found.contrasts[gene, edge])
        elif edge < len(edges.branches):
            lengths = [[inner(*s) for s in oracles.pairings(*q)] for q in product(*groups)]
            agreeing, second, third = np.mean(lengths, axis=0)
            assert found.discordant[gene, edge] == pytest.approx(second + third)
            assert found.contrasts[gene, edge] == pytest.approx(agreeing - (second + third) / 2)
        else:
            expected = np.mean([inner([leaf], two) for leaf, *two in product(*groups[1:])])
            assert found.contrasts[gene, edge] == pytest.approx(expected)


@pytest.mark.parametrize("case", ["complete", "missing", "individuals", "polytomies", "families"])
def test_the_true_lengths_are_found_when_rates_differ(case):
    rng = np.random.default_rng(1)
    model = model_of(SPECIES, rng.uniform(0.5, 1.5, 15))
    tree, options = model.edges.tree, dict(OPTIONS)
    genes = drawn(model, 3000, individuals=2) if case == "individuals" else drawn(model, 3000)
    if case == "individuals":
        options["species_pattern"] = "^(.)"
    if case == "missing":
        genes = remove_nodes(genes, (genes.nodes >= 0) & (rng.random(len(genes.nodes)) < 0.25))
    if case == "polytomies":
        genes = remove_nodes(
            genes, (genes.nodes < 0) & (genes.lengths > 0) & (genes.lengths < 0.02)
        )
    if case == "families":
        trees = [Tree.from_set(genes, number) for number in range(len(genes))]
        texts = [
            t.newick(lambda node, t=t: f":{np.nan_to_num(t.lengths[node])}")[:-1] for t in trees
        ]
        genes = io.StringIO("".join(map("({},{});".format, texts[::2], texts[1::2])))
        options["families"] = True
    found = lengths_of(localpp.score(genes, tree.to_set(), **options).to_newick())
    expected = lengths_of(tree.newick(lambda node: f":{(model.lengths * model.rates)[node]}"))
    # The wait for coalescence, which a plain mean leaves in, is about 1.
    assert found == pytest.approx(expected, abs=0.3)


def test_the_error_is_no_worse_than_asters(shared):
    genes, true, theirs = (
        shared / f"reference/substitutions.{n}.tre" for n in ("genes", "true", "astral4")
    )
    ours = localpp.score(genes, true, length_units="substitutions", outgroup="t0").to_newick()
    truth = lengths_of(true.read_text())
    for is_terminal in (True, False):
        sides = [side for side in truth if (len(side) == 1) == is_terminal and side != {"t0"}]
        our_error, their_error = (
            np.mean([abs(np.log10(found[side] / truth[side])) for side in sides])
            for found in map(lengths_of, (ours, theirs.read_text()))
        )
        assert our_error < their_error


@pytest.fixture
def run(cli, tmp_path):
    def with_genes(genes, *words):
        (tmp_path / "genes.tre").write_text(genes)
        (tmp_path / "species.tre").write_text(CLEAN)
        return cli(*words, "-i", "genes.tre")

    return with_genes


@pytest.mark.parametrize("command", ["infer", "score -q species.tre", "infer --collapse-length 4"])
def test_genes_that_all_agree_give_their_own_lengths(run, command):
    genes = CLEAN * 3 + CLEAN.replace(":3", ":7") * 2
    words = "--length-units substitutions --outgroup o --table t.tsv"
    _, tree, _ = run(genes, *command.split(), *words.split())
    assert lengths_of(tree) == pytest.approx(lengths_of(CLEAN.replace(":3", ":4.6")))
    with open("t.tsv") as table:
        heading, *rows = (line.rstrip("\n").split("\t") for line in table)
    assert heading[-1] == "length_substitutions"
    assert sorted(float(row[-1]) for row in rows) == pytest.approx([4.6, 5, 8])


def test_asters_options_give_its_label(run):
    words = "score -C -c species.tre -u 2 --root o --length SULength --genelength 500"
    _, tree, _ = run(CLEAN, *words.split())
    assert sorted(map(float, re.findall(r"SULength=([^;]+)", tree))) == [3, 5, 8]


def test_a_polytomy_of_the_species_tree_leaves_no_branch_without_a_length():
    scored = localpp.score(read(CLEAN), read("((a,b),c,(d,e),o);"), **OPTIONS)
    found = lengths_of(scored.to_newick())
    assert (len(found), found[frozenset("a")], found[frozenset("o")] > 0) == (8, 1, True)


def test_a_negative_estimate_is_reported(run):
    genes = "(((a:1,c:1):3,b:1):1,(d:1,e:1):2,o:1);" * 4 + CLEAN
    words = "score -q species.tre --length-units substitutions --outgroup o"
    status, tree, notes = run(genes, *words.split())
    assert status == 0
    assert re.search(r"came out negative.*b[0-9a-f]{7} \(-\d", notes)
    assert min(lengths_of(tree).values()) > 0


@pytest.mark.parametrize(
    ("genes", "words", "reason"),
    [
        (CLEAN, "--length-units substitutions", "name the --outgroup"),
        (CLEAN, "--sites 100", "only with --length-units"),
        (
            CLEAN + "((a,b),c,o);",
            "--length-units substitutions --outgroup o",
            "tree 2: this tree has no",
        ),
        (CLEAN, "--length-units substitutions --outgroup o --sites absent.txt", "absent.txt"),
    ],
)
def test_refusals_give_their_reason(run, genes, words, reason):
    status, _, notes = run(genes, "infer", *words.split())
    assert (status, reason in notes) == (1, True), notes


def test_a_point_after_the_thousands_is_not_read_as_a_fraction_of_a_site():
    tree = "((a:1,b:2):1,(c:1,d:2):1);"
    with pytest.raises(localpp.InputError, match=r"cannot have 1\.524 sites"):
        localpp.score(
            io.StringIO(tree),
            io.StringIO(tree),
            length_units="substitutions",
            outgroup="a",
            sites=1.524,
        )
