"""Folders as gene tree programs leave them. The names are those of real runs."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import localpp
from tests.oracles import DATA

INPUTS = DATA / "inputs"
TREES = (INPUTS / "traps/one-scale.tre").read_text().splitlines()
# The first file of each run is its tree. In the others `*` is the run's name.
RUNS = {
    "IQ-TREE": "*.fa.treefile *.fa.contree *.fa.bionj *.fa.ufboot *.fa.boottrees *.fa.iqtree "
    "*.fa.ckp.gz *.fa.model.gz *.fa.log *.fa.runtrees *.fa.treels *.fa.parstree",
    "IQ-TREE, supports added later": "*.boottrees.suptree *.treefile *.boottrees.contree",
    "PhyML": "*.phy_phyml_tree.txt *.phy_phyml_boot_trees.txt *.phy_phyml_stats.txt",
    "RAxML-NG": "*.raxml.support *.raxml.bestTree *.raxml.bestTreeCollapsed *.raxml.mlTrees "
    "*.raxml.bootstraps *.raxml.startTree *.raxml.log *.raxml.terraceNewick",
    "RAxML-NG, two metrics": "*.raxml.supportFBP *.raxml.supportTBE *.raxml.bestTree",
    "RAxML-NG 2": "*.raxml.supportRBS *.raxml.supportSH *.raxml.supportGCF *.raxml.bestTree",
    "RAxML-NG, no bootstrap": "*.raxml.bestTree *.raxml.mlTrees *.raxml.startTree",
    "RAxML 8": "RAxML_bipartitions.* RAxML_bipartitionsBranchLabels.* RAxML_bestTree.* "
    "RAxML_bootstrap.* RAxML_info.* RAxML_MajorityRuleConsensusTree.*",
    "RAxML 8, several searches": "RAxML_bestTree.* RAxML_result.*.RUN.0 RAxML_result.*.RUN.1 "
    "RAxML_parsimonyTree.*.RUN.0 RAxML_log.*.RUN.0 RAxML_bootstrap.*.boot",
    "MrBayes": "*.nex.con.tre *.nex.run1.t *.nex.run2.t *.nex.trprobs *.nex.ckp *.nex.ckp~ *.log",
    "a folder each": "*/RAxML_bipartitions.out */RAxML_bestTree.out */RAxML_bootstrap.out",
}


def write(name, *trees):
    path = Path("run", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(trees) + "\n")


def assert_trees(source, numbers):
    Path("expected.tre").write_text("\n".join(TREES[number] for number in numbers))
    found, expected = localpp.read_trees(source), localpp.read_trees("expected.tre")
    assert np.array_equal(found.lengths, expected.lengths, equal_nan=True)
    assert np.array_equal(found.supports, expected.supports, equal_nan=True)
    assert len(set(found.names)) == len(found)


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("program", RUNS)
def test_one_tree_for_each_locus_in_a_folder_an_archive_or_a_list(program, caplog):
    result, *others = RUNS[program].split()
    for number, locus in enumerate(("g1", "g2", "g10")):
        write(result.replace("*", locus), TREES[number])
        for other in others:
            write(other.replace("*", locus), TREES[9 + number], TREES[19])
    with caplog.at_level("INFO", "localpp"):
        assert_trees("run", [0, 1, 2])
    assert [record.levelname for record in caplog.records] == ["INFO"]
    assert f"left out {3 * len(others)} files" in caplog.text
    assert_trees(shutil.make_archive("packed", "gztar", "run"), [0, 1, 2])
    files = [path for path in Path("run").rglob("*") if path.is_file()]
    assert_trees(sorted(files, key=lambda path: ("g10" in str(path), path)), [0, 1, 2])


def test_the_iqtree_folder_of_the_traps(cli):
    score, folder = ("score", "-q", INPUTS / "species.tre", "-i"), INPUTS / "traps/iqtree-run"
    _, out, err = cli(*score, folder)
    assert out == cli(*score, *sorted(folder.glob("*.treefile")))[1]
    assert ("read 6 genes" in err, "*.ufboot (6)" in err) == (True, True)


def test_replicates_are_read_only_where_there_is_nothing_better(cli):
    for number in range(3):
        write(f"g{number}.ufboot", *TREES[2 * number : 2 * number + 2])
    assert_trees("run", range(6))
    assert "with -w" in cli("infer", "-i", "run")[2]
    write("g0.treefile", TREES[9])
    assert_trees("run", [9])
    assert "no result, for run/g1, run/g2" in cli("infer", "-i", "run")[2]


def test_a_tree_counts_once_whatever_its_files_are_called():
    bare = (INPUTS / "clean.tre").read_text().splitlines()
    for number in range(3):
        write(f"RAxML_bestTree.search{number}", bare[number])
        write(f"RAxML_bipartitions.final{number}", TREES[number])
    assert_trees("run", range(3))
    write("all.tre", *TREES[:3])
    assert_trees("run", range(3))
    assert_trees(["run/all.tre", "run/RAxML_bipartitions.final1"], [0, 1, 2, 1])  # as named


def test_equal_trees_of_different_genes_all_count():
    for number in range(3):
        write(f"g{number}.tre", TREES[0])
        write(f"h{number}.tre", "((a:1,b:1):1,c:1,d:1);")
    write("joined.tre", "((a:1,b:1):1,c:1,d:1);" * 2)
    assert len(localpp.read_trees("run")) == 8


def test_prose_is_passed_over_but_a_broken_tree_is_not():
    write("g1.tre", TREES[0])
    write("notes.txt", "1) trees (by hand; see (a)")
    assert_trees("run", [0])
    write("g2.txt", TREES[1][:50])
    with pytest.raises(localpp.InputError, match=r"g2\.txt, tree 1"):
        localpp.read_trees("run")


@pytest.mark.parametrize(
    ("name", "supports"), [("simple", [0.75, 1, 1]), ("figtree", [0.78125, 1, 1])]
)
def test_a_mrbayes_consensus_is_one_tree_with_its_supports(name, supports):
    trees = localpp.read_trees(INPUTS / f"mrbayes-{name}.con.tre")
    assert len(trees) == 1
    assert sorted(trees.supports[~np.isnan(trees.supports)]) == pytest.approx(supports, abs=0.04)


def test_the_species_tree_is_no_gene(cli):
    species = (INPUTS / "species.tre").read_text()
    for number, tree in enumerate(TREES):
        write(f"g{number}.tre", tree)
    write("mine.tre", species)
    assert "read 24 genes" in cli("score", "-i", "run", "-q", "run/mine.tre")[2]
    assert "read 24 genes" in cli("score", "-i", *Path("run").iterdir(), "-q", "run/mine.tre")[2]
    Path("run/mine.tre").rename("run/species_tree.nwk")
    shutil.copy(INPUTS / "expected.astral-t2.tre", "run/result.tre")
    assert "read 24 genes" in cli("infer", "-i", "run")[2]
    Path("all.tre").write_text("\n".join([*TREES, species]))
    _, _, err = cli("score", "-i", "all.tre", "-q", INPUTS / "species.tre")
    assert "tree 25 is a copy of the species tree" in err
