"""Gene concordance factors against their definition and IQ-TREE's `--gcf`."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import localpp
from tests import oracles
from tests.localpp.counting.test_counting import example, groups_of
from tests.oracles import DATA, by_split, newick, random_genes, random_tree, read

FACTORS = ["gcf", "gdf1", "gdf2", "gdfp"]


@pytest.mark.parametrize("seed", range(15))
def test_factors_match_their_definition(seed):
    _, species, genes = example(seed, 8)
    for _, row in localpp.score(read(*genes), read(species)).to_dataframe().iterrows():
        counts = np.zeros(4)
        for gene in genes:
            groups = [oracles.leaves(gene) & set(group) for group in groups_of(row)]
            if all(groups):
                sides = [(a | b, c | d) for (a, b), (c, d) in oracles.pairings(*groups)]
                has = [any(side in oracles.clades(gene) for side in both) for both in sides]
                counts += [*has, not any(has)]
        assert row.decisive_genes == counts.sum()
        assert list(row[FACTORS]) == pytest.approx(100 * counts / counts.sum())


def unrooted(text):
    """IQ-TREE takes a root with two children for a taxon, which localpp does not."""
    tree = oracles.parsed(text)
    tree.collapse_basal_bifurcation()
    return tree.as_string("newick", suppress_rooting=True)


def assert_match_iqtree(genes, species, stat, numbered):
    theirs = pd.read_csv(stat, sep="\t", comment="#", index_col="ID")
    ids = {
        split: int(label) for split, (label, _) in by_split(numbered.read_text()).items() if label
    }
    table = localpp.score(genes, species).to_dataframe()
    assert len(table) >= 9
    for _, row in table.iterrows():
        left, right, sister, others = map(frozenset, groups_of(row))
        own = theirs.loc[ids.get(left | right) or ids[sister | others]]
        counts = (row[FACTORS] * row.decisive_genes / 100).tolist()
        # Which alternative IQ-TREE calls the first depends on how it holds the tree.
        expected = [own.gCF_N, *sorted([own.gDF1_N, own.gDF2_N]), own.gDFP_N]
        assert [counts[0], *sorted(counts[1:3]), counts[3]] == pytest.approx(expected)
        assert row.decisive_genes == own.gN


def test_factors_match_iqtree_with_missing_taxa_and_polytomies():
    kinds = ("genes.tre", "species.tre", "iqtree-gcf.tsv", "iqtree-gcf.tre")
    assert_match_iqtree(*(DATA / f"reference/gappy.{kind}" for kind in kinds))


@pytest.mark.skipif(not shutil.which("iqtree2"), reason="needs the program iqtree2")
def test_factors_match_a_run_of_iqtree(tmp_path):
    rng, names = np.random.default_rng(1), [f"t{i}" for i in range(12)]
    genes, species = tmp_path / "genes.tre", tmp_path / "species.tre"
    genes.write_text(
        "".join(unrooted(newick(g)) for g in random_genes(names, 300, rng, missing=0.5))
    )
    species.write_text(unrooted(newick(random_tree(names, rng))))
    command = ["iqtree2", "-t", species, "--gcf", genes, "--prefix", tmp_path / "out", "-T", "1"]
    subprocess.run(command, check=True, capture_output=True)
    assert_match_iqtree(genes, species, tmp_path / "out.cf.stat", tmp_path / "out.cf.branch")


def test_factors_ignore_weights_and_need_four_groups():
    genes = read("((a,b)10,c,(d,e)50);((a,c)90,b,(d,e)50);(a,b,c,d,e);((a,b)5,d,e);")
    table = localpp.score(genes, read("((a,b),c,(d,e));"), weight="support").to_dataframe()
    assert list(table.loc[0, [*FACTORS, "decisive_genes"]]) == pytest.approx(
        [100 / 3, 0, 100 / 3, 100 / 3, 3]
    )
    assert localpp.score(genes, read("((a,b),c,d,e);")).to_dataframe().gcf.isna().all()
