"""A folder never counts a locus twice, whatever left it."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import localpp
from tests.oracles import DATA

INPUTS = DATA / "inputs"
TRAPS, SCORE = INPUTS / "traps", ("score", "-q", INPUTS / "species.tre")
TREES = (INPUTS / "clean.tre").read_text().splitlines()
GENES = ["rbcL", "matK", "ndhF", "psbA", "atpB", "rpoC"]


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, *trees):
    path = Path("run", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(trees) + "\n")


def again(tree, turn=1):
    """As another search of the same locus would find it."""
    factors = iter(1 + 0.02 * ((7 * branch + turn) % 5 - 2) for branch in range(99))
    return re.sub(r"(?<=:)[\d.]+", lambda length: f"{float(length[0]) * next(factors):.6f}", tree)


def offered(message):
    return [
        shlex.split(line.partition(": -i ")[2]) for line in message.splitlines() if ": -i " in line
    ]


@pytest.mark.parametrize("folder", ["pargenes-run", "revbayes-run", "raxml-ng2-run"])
def test_the_one_tree_of_each_locus_is_read(cli, folder):
    write("four.tre", *TREES[:4])
    _, out, err = cli(*SCORE, "-i", TRAPS / folder)
    assert (out, "read 4 genes" in err) == (cli(*SCORE, "-i", "run/four.tre")[1], True)


@pytest.mark.parametrize("folder", ["pargenes-run", "raxml-ng2-run"])
def test_and_it_is_the_one_with_bootstrap_supports(folder):
    supports = localpp.read_trees(TRAPS / folder).supports
    assert 1 < supports[supports > 0].min() < 90


def test_a_search_is_preferred_to_the_list_that_repeats_it():
    shutil.copytree(TRAPS / "pargenes-run/mlsearch_run", "run")
    assert len(localpp.read_trees("run")) == 4


def test_treeshrinks_folder_is_refused_however_it_is_given(cli):
    folder = TRAPS / "treeshrink-run"
    for source in ([folder], sorted(folder.iterdir())):
        status, _, err = cli(*SCORE, "-i", *source)
        assert (status, err.count("4 files, 4 trees")) == (1, 2)
        assert offered(err) == [[f"{folder}/*/{name}.tree"] for name in ("input", "output")]
    assert "Unpack the archive" in cli(*SCORE, "-i", shutil.make_archive("a", "zip", folder))[2]


@pytest.mark.parametrize("loci", [GENES, [f"uce-{n}" for n in range(8, 14)], ["7", "8"]])
@pytest.mark.parametrize(
    "kinds",
    [
        ("{}.tre", "{}_pruned.tre"),
        ("{}.tre", "{}.nwk"),
        ("{}.tre", "rooted.{}.tre"),
        ("nt/{}.treefile", "aa/{}.treefile"),
        ("{0}/{0}.fasttree", "{0}/best.tre"),
        ("run1/{}.tre", "run2/{}.tre"),
        ("{}.treefile", "{}.trimmed.treefile"),
        ("it's [new]/{}.tre", "$old/{}.tre"),
    ],
)
def test_two_kinds_are_refused_and_each_offered_input_picks_one(loci, kinds):
    for locus, tree in zip(loci, TREES, strict=False):
        write(kinds[0].format(locus), tree)
        write(kinds[1].format(locus), again(tree))
    with pytest.raises(localpp.InputError, match="same loci") as refusal:
        localpp.read_trees("run")
    choices = offered(str(refusal.value))
    read = [{file for _, file in localpp.read_trees(choice).files} for choice in choices]
    expected = [{f"run/{kind.format(locus)}" for locus in loci} for kind in kinds]
    assert read in (expected, expected[::-1])
    assert len(localpp.read_trees([word for choice in choices for word in choice])) == 2 * len(loci)


@pytest.mark.parametrize(
    "name",
    [
        lambda n: f"gene{n}.tre",
        lambda n: f"locus_{n}/tree.nwk",
        lambda n: f"batch{n // 6}/gene{n}.tre",
        lambda n: f"batch_{n // 12}/{n % 12}.tre",
        lambda n: f"chr{'12X'[n // 8]}_{n % 8}000-{n % 8}999.tre",
        lambda n: f"{('uce', 'exon')[n % 2]}-{n // 2}.tre",
        lambda n: f"{GENES[n % 6]}{n // 6}_{('mt', 'nuc')[n % 2]}.tre",
        lambda n: ["trnL.tre", "trnL-trnF.tre", *(f"g{i}.tre" for i in range(22))][n],
    ],
)
def test_ordinary_folders_need_no_thought(cli, name):
    for number, tree in enumerate(TREES):
        write(name(number), tree)
    _, _, err = cli(*SCORE, "-i", "run")
    assert ("read 24 genes" in err, "same loci" in err, "repeat" in err) == (True, False, False)


def test_a_few_files_of_many_genes_are_read_unless_they_are_the_same_genes(cli):
    write("exons.tre", *TREES[:12])
    write("introns.tre", *TREES[12:])
    _, _, err = cli(*SCORE, "-i", "run")
    assert ("read 24 genes" in err, "sample of one gene" in err) == (True, False)
    write("redone.tre", *map(again, TREES[:12]))
    assert offered(cli(*SCORE, "-i", "run")[2]) == [["run/exons.tre"], ["run/redone.tre"]]


def test_one_locus_that_was_run_again_is_noticed(cli):
    for number, tree in enumerate(TREES):
        write(f"g{number}.tre", tree)
    write("g7 (copy).tre", again(TREES[7]))
    status, _, err = cli(*SCORE, "-i", "run")
    assert (status, [len(localpp.read_trees(choice)) for choice in offered(err)]) == (1, [24, 1])


def test_what_the_user_names_is_read_with_a_warning(cli):
    folder = TRAPS / "treeshrink-run"
    for source in ([f"{folder}/*/*.tree"], sorted(folder.glob("*/*.tree"))):
        status, _, err = cli(*SCORE, "-i", *source)
        assert (status, "read 8 genes" in err, "same loci" in err) == (0, True, True)
    both = [TRAPS / f"iqtree-run/locus1.fasta.{kind}" for kind in ("treefile", "contree")]
    assert len(localpp.read_trees(both)) == 2


def test_a_glob_protects_its_files_from_being_overwritten(cli):
    write("g1.tre", *TREES)
    assert "one of the inputs" in cli(*SCORE, "-i", "run/*.tre", "-o", "run/g1.tre")[2]


def test_samples_are_known_by_what_they_hold(cli):
    assert "with -w" in cli(*SCORE, "-i", TRAPS / "revbayes-run/locus1.trees")[2]
    unclocked = TREES[0].replace(":0.0565", ":0.1565")
    write("genes.tre", *(again(unclocked, turn) for turn in range(5)))
    assert "with -w" in cli(*SCORE, "-i", "run/genes.tre")[2]
    assert "with -w" not in cli(*SCORE, "-i", "run/genes.tre", "-w", "5")[2]


def test_repeated_trees_are_named_but_equal_topologies_are_not(cli):
    _, _, err = cli(*SCORE, "-i", TRAPS / "twice-on-a-line.tre")
    assert ("5 trees repeat an earlier one" in err, "read 29 genes" in err) == (True, True)
    write("bare.tre", *(re.sub(r":[\d.]+", "", tree) for tree in TREES * 2))
    assert "repeat" not in cli(*SCORE, "-i", "run/bare.tre")[2]


def test_a_joined_file_beside_its_parts_is_noticed_without_lengths(cli):
    bare = {f"g{n}.tre": re.sub(r":[\d.]+", "", tree) for n, tree in enumerate(TREES)}
    for name, tree in bare.items():
        write(name, tree)
    write("all.tre", *(bare[name] for name in sorted(bare)))
    assert offered(cli(*SCORE, "-i", "run")[2]) == [["run/all.tre"], ["run/g*.tre"]]
