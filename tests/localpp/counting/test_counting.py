"""Quartet counts against brute force and the paper's algorithm, and at the extremes."""

import math
from functools import reduce

import numpy as np
import pytest

import localpp
from localpp.counting.frequencies import quartet_frequencies
from localpp.genes.gene_set import Genes
from localpp.trees.branches import internal_branches
from localpp.trees.tree import Tree
from tests import oracles
from tests.oracles import brute_counts, newick, random_genes, random_tree, read

F = ["f1", "f2", "f3"]


def groups_of(row):
    return [cell.strip("{}").split(", ") for cell in (row.left, row.right, row.sister, row.others)]


def example(seed, most=11):
    rng = np.random.default_rng(seed)
    names = [f"t{i}" for i in range(rng.integers(4, most))]
    species = random_tree(names, rng)
    if seed % 2 and not isinstance(species[0], str):
        species = (*species[0], species[1])
    genes = random_genes(names, 5, rng, polytomies=0.3 * (seed % 3 > 0))
    return rng, species, [random_tree(names, rng), *genes]


@pytest.mark.parametrize("seed", range(60))
def test_frequencies_and_score_match_brute_force(seed):
    _, species, genes = example(seed)
    by_gene = localpp.score(read(*genes), read(species), per_gene=True)
    pooled = localpp.score(read(*genes), read(species), normalization="pooled").to_dataframe()
    table, per_gene = by_gene.to_dataframe(), by_gene.per_gene()
    assert len(table) == len(oracles.leaves(species)) - 3
    for index, row in table.iterrows():
        counted = [c for gene in genes if (c := brute_counts(gene, groups_of(row)))[1]]
        shares, raw = np.array([c / n for c, n in counted]), sum(c for c, _ in counted)
        assert raw == pytest.approx(sum(oracles.paper_counts(g, groups_of(row)) for g in genes))
        assert per_gene[per_gene.branch == row.branch].iloc[:, 2:].to_numpy() == pytest.approx(
            shares
        )
        if raw.any():
            assert list(row[F]) == pytest.approx(shares.sum(axis=0))
            assert list(pooled.loc[index, F]) == pytest.approx(len(counted) * raw / raw.sum())
        else:
            assert row.note == "no informative gene"
    quartets = [oracles.resolved_quartets(gene) for gene in genes]
    shared = sum(len(own & oracles.resolved_quartets(species)) for own in quartets)
    assert by_gene.quartet_score == shared
    assert by_gene.normalized_quartet_score == pytest.approx(shared / sum(map(len, quartets)))


@pytest.mark.parametrize("seed", range(40))
def test_weighted_frequencies_match_brute_force(seed):
    rng, species, genes = example(seed, 10)
    everyone = oracles.leaves(species)
    supports = [{c: rng.choice([0, 30, 55, 90, 100]) for c in oracles.clades(g)} for g in genes]
    for gene, own in zip(genes, supports, strict=True):
        own[oracles.leaves(gene)] = 100
        if len(gene) == 2:  # the root's two edges are one branch
            own[oracles.leaves(gene[0])] = own[oracles.leaves(gene[1])] = 70
    texts = [
        newick(g, lambda c, s=s: s[oracles.leaves(c)]) for g, s in zip(genes, supports, strict=True)
    ]
    table = localpp.score(read(*texts), read(species), weight="support").to_dataframe()
    for _, row in table.iterrows():
        expected = np.zeros(3)
        for gene, own in zip(genes, supports, strict=True):
            twin = oracles.leaves(gene[0]) if len(gene) == 2 else everyone

            def weight(path, own=own, twin=twin, gene=gene):
                is_doubled = twin in path and oracles.leaves(gene) - twin in path
                return 1 - math.prod(
                    1 - own[c] / 100 for c in path if not (is_doubled and c == twin)
                )

            counts, quartets = brute_counts(gene, groups_of(row), weight)
            expected += counts / max(quartets, 1)
        assert list(row[F].fillna(0)) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_several_samples_count_as_their_species(seed):
    rng = np.random.default_rng(seed)
    samples = {name: [f"{name}{i}" for i in range(rng.integers(1, 4))] for name in "abcde"}
    genes = random_genes([s for own in samples.values() for s in own], 5, rng, missing=0.1)
    table = localpp.score(
        read(*genes), read(random_tree(samples, rng)), samples=samples
    ).to_dataframe()
    for _, row in table.iterrows():
        groups = [[s for name in group for s in samples[name]] for group in groups_of(row)]
        expected = sum(c / max(n, 1) for c, n in (brute_counts(gene, groups) for gene in genes))
        assert list(row[F].fillna(0)) == pytest.approx(expected)


def test_values_and_ids_stay_on_their_branches_in_every_rooting():
    _, species, genes = example(4)

    def values(**options):
        table = localpp.score(read(*genes), read(species), **options).to_dataframe()
        return {
            r.branch: (round(r.f1, 9), {round(r.f2, 9), round(r.f3, 9)}) for r in table.itertuples()
        }

    for outgroup in [*oracles.leaves(species), *map(sorted, oracles.clades(species)[1:])]:
        assert values(outgroup=outgroup) == values()


def test_threads_do_not_change_a_bit():
    rng, names = np.random.default_rng(1), [f"t{i}" for i in range(20)]
    genes, species = read(*random_genes(names, 200, rng)), read(random_tree(names, rng))
    assert len({localpp.score(genes, species, threads=n).to_newick(2) for n in (1, 2, 5)}) == 1


@pytest.mark.parametrize("genes", [1, 200_000])
def test_identical_genes_give_the_cap(genes):
    tree = "((a,b),(c,d));"
    row = localpp.score(read(tree * genes), read(tree)).to_dataframe().iloc[0]
    assert row.length == pytest.approx(math.log((genes + 1) / 1.5))
    assert row.pp1 == pytest.approx(2 / 3 if genes == 1 else 1)
    assert "length at cap" in row.note


def test_a_tie_has_no_length():
    genes = read("((a,b),(c,d));((a,c),(b,d));((a,d),(b,c));" * 10)
    row = localpp.score(genes, read("((a,b),(c,d));")).to_dataframe().iloc[0]
    assert [row.pp1, row.pp2, row.pp3, row.length] == pytest.approx([1 / 3, 1 / 3, 1 / 3, 0])


def test_a_ladder_of_5000_taxa():
    ladder = read("(" * 4999 + "t0" + "".join(f",t{i})" for i in range(1, 5000)) + ";")
    scored = localpp.score(ladder, ladder)
    assert scored.quartet_score == math.comb(5000, 4)
    assert scored.table.frequencies.tolist() == [[1, 0, 0]] * 4997


def test_counts_beyond_64_bits():
    level = [f"t{i}" for i in range(2**16)]
    while len(level) > 1:
        level = [f"({a},{b})" for a, b in zip(level[::2], level[1::2], strict=True)]
    species = read(level[0] + ";")
    tree, genes = Tree.from_set(species), Genes(species.take([0] * 30), np.arange(2**16))
    counts = quartet_frequencies(tree, internal_branches(tree), genes, "pooled", False, 2)
    assert counts.agreeing_quartets == counts.resolved_quartets == 30 * math.comb(2**16, 4) > 2**64
    assert np.allclose(counts.internal, [30, 0, 0])


def test_branches_beside_a_species_polytomy_have_no_values():
    scored = localpp.score(read("(((a,b),c),((d,e),(f,g)));"), read("((a,b,c),((d,e),(f,g)));"))
    assert scored.to_dataframe().note.tolist().count("beside a polytomy") == 1
    assert scored.quartet_score is None
    assert "nan" not in (scored.to_newick(2) + scored.to_nexus()).lower()


@pytest.mark.parametrize("by", ["support", "length"])
@pytest.mark.parametrize("root", ["({},{})", "{1}"])
def test_collapsing_equals_scoring_the_contracted_tree(by, root):
    weak, strong = "((a,b)10:0.01,c)90:0.5", "(d,(e,f)33:0.1)90:0.5"
    gene = root.format(weak, strong if "," in root else f"({weak},d,(e,f)33:0.1)") + ";"
    option = {"collapse": 33} if by == "support" else {"collapse_length": 0.1}
    species = read("(((a,b),c),(d,(e,f)));")
    expected = localpp.score(read("((a,b,c),d,(e,f));"), species)
    assert localpp.score(read(gene), species, **option).to_newick(2) == expected.to_newick(2)


@pytest.mark.parametrize("seed", range(12))
def test_genes_that_nearly_agree_match_brute_force(seed):
    """Here whole subtrees are counted unopened, under any rooting of the gene."""
    rng, names = np.random.default_rng(seed), [f"t{i}" for i in range(13)]
    species = reduce(lambda *pair: pair, names) if seed % 2 else random_tree(names, rng)

    def disturbed(node, swap):
        if isinstance(node, str):
            return swap.get(node, node)
        one, two = (disturbed(child, swap) for child in node)
        return (*one, two) if isinstance(one, tuple) and rng.random() < 0.15 else (one, two)

    pairs = [rng.choice(names, 2).tolist() for _ in range(4)]
    genes = [disturbed(species, {a: b, b: a}) for a, b in pairs]
    rerooted = [Tree.from_set(read(g)).rooted_on({rng.choice(names)}).newick() for g in genes]
    scored = localpp.score(read(*rerooted), read(species))
    for _, row in scored.to_dataframe().iterrows():
        expected = sum(c / n for c, n in (brute_counts(gene, groups_of(row)) for gene in genes))
        assert list(row[F].fillna(0)) == pytest.approx(expected)
    shown = oracles.resolved_quartets(species)
    assert scored.quartet_score == sum(len(oracles.resolved_quartets(g) & shown) for g in genes)
