"""Multi-locus bootstrapping against ASTRAL 5.7.8, replicate by replicate."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import localpp
from localpp.bootstrapping.consensus import SplitCounts
from localpp.bootstrapping.draws import ASTRAL_SEED, JavaRandom, drawn_genes, drawn_trees
from localpp.trees.tree import Tree
from tests.oracles import DATA, by_split, read

TREES = (DATA / "inputs/clean.tre").read_text().splitlines(keepends=True)
INFER = ("infer", "-i", "best.tre", "-r", 4)


@pytest.fixture(autouse=True)
def _files(tmp_path):
    (tmp_path / "best.tre").write_text("".join(TREES[:11]))
    (tmp_path / "boot").mkdir()
    for gene in range(11):
        (tmp_path / f"boot/g{gene}.ufboot").write_text("".join(TREES[gene : gene + 12]))
    (tmp_path / "list").write_text("\r\n\r\n".join(f"boot/g{gene}.ufboot" for gene in range(11)))


def labels(line):
    return {split: float(label) for split, (label, _) in by_split(line).items() if label}


@pytest.mark.parametrize(("name", "options"), [("sites", ["-s", 1]), ("genes", ["-g", "-s", 5])])
def test_every_tree_is_astrals(name, options, cli):
    """With these seeds the two programs settle no tie between best trees differently."""
    _, out, err = cli(*INFER, "-b", "list", *options, "-T", 1, "--table", "t.tsv")
    ours = out.splitlines()
    theirs = (DATA / f"reference/clean.astral-bootstrap-{name}.tre").read_text().splitlines()
    assert list(map(labels, ours[:4])) == list(map(labels, theirs[:4]))
    # Splits that are equally common may enter the consensus in either order.
    assert sorted(labels(ours[4]).values()) == sorted(labels(theirs[4]).values())
    assert [labels(line) for line in ours[5:]] == [labels(theirs[5])]
    assert sorted(pd.read_csv("t.tsv", sep="\t").bootstrap) == sorted(labels(theirs[5]).values())
    assert "4 of 4 bootstrap replicates done" in err


def test_processes_change_nothing_and_paths_may_count_from_the_list(cli):
    Path("boot/list").write_text("".join(f"g{gene}.ufboot\n" for gene in range(11)))
    assert cli(*INFER, "-b", "boot/list", "-T", 2)[1] == cli(*INFER, "-b", "list", "-T", 1)[1]


def test_resampling_genes_alone_draws_as_astral_does(cli):
    assert drawn_genes(3, 2, JavaRandom(ASTRAL_SEED)) == [[0, 1, 0], [2, 2, 1]]
    Path("best.tre").write_text("".join(TREES[::8]))
    Path("drawn.tre").write_text(TREES[16] * 2 + TREES[8])
    second = cli(*INFER, "--gene-only", "-T", 1)[1].splitlines()[1]
    assert labels(second) == labels(cli("infer", "-i", "drawn.tre")[1])


def test_the_function_gives_what_the_command_writes(cli):
    files = [f"boot/g{gene}.ufboot" for gene in range(11)]
    found = localpp.bootstrap("best.tre", files, replicates=4, threads=1)
    assert found.to_astral() == cli(*INFER, "-b", "list", "-T", 1)[1]
    with pytest.raises(localpp.InputError, match="must be a list"):
        localpp.bootstrap("best.tre", "list")


@pytest.mark.parametrize("search", ["thorough", "fast", "njst"])
def test_with_a_generator_each_replicate_takes_the_next_tree_of_every_gene(search):
    one, other = "((a,b),c,(d,e));", "((a,c),b,(d,e));"
    own, rng = read(one, one, other, one, other), np.random.default_rng(1)
    found = localpp.bootstrap(read(one), [own], replicates=4, seed=rng, search=search, threads=1)
    scores = [localpp.score(own.take([n]), found.replicates.take([n])) for n in range(4)]
    assert [scored.normalized_quartet_score for scored in scores] == [1] * 4
    assert sorted(found.table["bootstrap"]) == [75, 100]


def test_the_order_of_species_settles_ties():
    star = read("(a,b,c,d,e);")
    plain, turned = (localpp.infer(star, species_order=own) for own in (None, list("edcba")))
    assert turned.to_newick(0) == plain.to_newick(0).translate(str.maketrans("abcde", "edcba"))
    with pytest.raises(localpp.InputError, match="each species of the gene trees once"):
        localpp.bootstrap(star, species_order=list("abcd"))


def test_a_generator_that_resamples_genes_keeps_63_percent_of_them_and_uses_every_tree():
    for drawn in np.array(drawn_trees([], np.full(2000, 3), 2, True, np.random.default_rng(1))):
        assert len(np.unique(drawn // 3)) / 2000 == pytest.approx(1 - 1 / math.e, abs=0.03)
        assert np.bincount(drawn % 3) / 2000 == pytest.approx([1 / 3] * 3, abs=0.04)


def test_the_greedy_consensus_takes_the_commonest_splits_that_fit():
    trees = read("((a,b),c,(d,e));" * 2, "((a,c),b,(d,e));", "((a,d),c,(b,e));")
    counts = SplitCounts([Tree.from_set(trees, tree) for tree in range(4)], "abcde")
    consensus = counts.greedy_consensus()
    assert consensus.newick() == "(a,(b,(c,(d,e))));"
    assert sorted(counts.percentages(consensus).values()) == [50, 75]


@pytest.mark.parametrize(
    ("listed", "options", "message"),
    [
        (None, ["-r", 13], "g0.ufboot: 13 replicates need 13 of its trees, and it has 12"),
        (None, ["-r", 12, "-g"], "with -g some genes are drawn more often"),
        (None, ["-r", 0], "at least 1"),
        (None, ["-o", "boot/g1.ufboot"], "one of the inputs"),
        (None, ["--gene-only"], "cannot go with -b"),
        ("boot/g0.ufboot\nabsent\n", [], "list, line 2: there is no file absent"),
        (TREES[0], [], "list, line 1: this is a tree"),
        (f"{DATA}/inputs/refused/misspelt-taxon.tre", [], "tree 4: Fus_guss is in none"),
    ],
    ids=range(8),
)
def test_refusals(listed, options, message, cli):
    if listed:
        Path("list").write_text(listed)
    status, out, err = cli(*INFER, "-b", "list", *options)
    assert (status, out) == (1, "")
    assert message in err
