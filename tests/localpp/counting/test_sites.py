"""Site concordance factors, against counting each site of each quartet, and against IQ-TREE."""

import io
from itertools import product

import numpy as np
import pandas as pd
import pytest

import localpp
from localpp.counting import sites
from localpp.output.scored import read_table
from localpp.sequences.alphabets import DNA, PROTEIN
from localpp.trees.branches import TOPOLOGIES, group_names
from tests.oracles import DATA, random_genes, random_tree, read

COLUMNS = ["scf", "sdf1", "sdf2", "decisive_sites"]
NAMES = list("abcdefg")


def random_locus(name, samples, alphabet, rng):
    taxa = rng.permutation(samples)[: rng.integers(4, len(samples) + 1)].tolist()
    codes = rng.choice(len(alphabet.symbols), 3, replace=False).tolist() + [0, 3] * 2
    size = len(taxa), rng.choice([5, 64, 150])
    return localpp.Alignment(name, taxa, rng.choice(codes, size).astype(np.uint8), alphabet)


def counted_by_hand(loci, quartet):
    counts = np.zeros(3)
    for locus in loci:
        if set(quartet) <= set(locus.taxa):
            for site in locus.codes[[locus.taxa.index(name) for name in quartet]].T.tolist():
                if max(site) < locus.alphabet.states and len(set(site)) == 2:
                    counts += [
                        site[a] == site[b] and site[c] == site[d] for (a, b), (c, d) in TOPOLOGIES
                    ]
    return counts


@pytest.mark.parametrize("seed", range(6))
def test_the_factors_are_means_over_the_quartets(seed):
    rng = np.random.default_rng(seed)
    members = {name: [name] for name in NAMES} | ({"c": ["c@1", "c@2"]} if seed % 2 else {})
    samples = [sample for own in members.values() for sample in own]
    loci = [random_locus(str(n), samples, (DNA, PROTEIN)[n % 2], rng) for n in range(5)]
    table = localpp.score(
        read(*random_genes(samples, 9, rng), random_tree(samples, rng)),
        read(random_tree(NAMES, rng, polytomies=0.3 * (seed > 3))),
        alignments=localpp.Alignments.of(loci),
        samples=members,
    ).table
    for row, branch in enumerate(table.branches):
        expected = [np.nan] * 4
        if branch.groups:
            groups = (
                [s for t in taxa for s in members[t]] for taxa in group_names(table.tree, branch)
            )
            counts = np.array([counted_by_hand(loci, quartet) for quartet in product(*groups)])
            shares = [100 * own / own.sum() for own in counts if own.any()]
            expected = [*np.mean(shares or [[np.nan] * 3], axis=0), counts.sum(axis=1).mean()]
        assert [table[name][row] for name in COLUMNS] == pytest.approx(expected, nan_ok=True)


@pytest.fixture(scope="module")
def loci():
    """With many gaps."""
    return localpp.read_alignments(DATA / "inputs/loci/dots-mothur.tar.xz")


def scored(loci, tree, **options):
    found = localpp.score(io.StringIO(tree), io.StringIO(tree), alignments=loci, **options)
    return found.to_dataframe().set_index("branch").sort_index()


def test_they_are_iqtrees(loci):
    path = DATA / "reference/dots.iqtree-scf.tre"
    ids = read_table(path)
    theirs = pd.read_csv(path.with_suffix(".tsv"), sep="\t", comment="#").set_index("ID")
    theirs = theirs.loc[ids["label"].astype(int)].set_axis(ids.ids).sort_index()
    ours = scored(loci, path.read_text())
    assert list(ours.scf) == pytest.approx(list(theirs.sCF), abs=0.3)
    assert list(ours.decisive_sites) == pytest.approx(list(theirs.sN), rel=0.01)
    others = np.sort(ours[["sdf1", "sdf2"]].to_numpy(float)), np.sort(theirs[["sDF1", "sDF2"]])
    assert others[0] == pytest.approx(others[1], abs=0.3)


def test_a_sample_of_quartets_is_near_them_all_and_the_same_for_any_root(loci, monkeypatch):
    tree = (DATA / "reference/dots.iqtree-scf.tre").read_text()
    every = scored(loci, tree)
    monkeypatch.setattr(sites, "MOST_QUARTETS", 4)
    one, other = (scored(loci, tree, outgroup=name) for name in ("Alnus_alba", "Geum_rivale"))
    assert list(one.scf) == list(other.scf) != list(every.scf)
    assert list(one.scf) == pytest.approx(list(every.scf), abs=5)
