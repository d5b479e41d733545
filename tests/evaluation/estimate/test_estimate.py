"""Sequences and gene tree estimation."""

import math
import re
import shutil
import subprocess
from collections import Counter
from dataclasses import replace

import dendropy
import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

from evaluation.estimate.missing import with_missing_taxa
from evaluation.estimate.perturb import perturbed
from evaluation.estimate.sequences import estimate
from evaluation.external import programs
from evaluation.external.running import run_program
from evaluation.settings.methods import ESTIMATORS, IQTREE, RAXML
from evaluation.settings.model import Model, Substitution
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Missing, Treatment
from evaluation.simulate.replicate import simulate
from evaluation.trees.exchange import on_taxa
from evaluation.trees.genes import Genes
from evaluation.trees.resolve import resolved
from localpp import Alignment, InputError
from localpp.estimation.neighbour_joining import nj_trees
from localpp.search.joining import join_neighbours
from localpp.simulation.sequences import evolve, site_rates
from localpp.trees.edit import unrooted_values
from localpp.trees.gene_tree import GeneTree, tree_set
from localpp.trees.splits import robinson_foulds, split_keys, split_percentages, taxon_keys
from localpp.trees.tree import Tree, newick_lines
from tests.oracles import by_split, newick, parsed, random_tree, read

IDENTITY = Identity(1, "test", "test", 1)
GTR = Substitution(frequencies=(0.35, 0.15, 0.2, 0.3), rates=(0.5, 4, 0.8, 1.5, 6, 1), shape=0.6)
TREE = read("(((a:.1,b:.2):.08,(c:.15,d:.05):.1):.06,(e:.1,f:.25):.07,(g:.1,h:.1):.12);")
UNLIKELY = 1e-3


def alignment_of(sites, model=GTR):
    codes = evolve(GeneTree.of(TREE, 0), model, sites, np.random.default_rng(1))
    return Alignment("gene", TREE.taxa, codes)


def skip_without(estimator):
    try:
        if program := ESTIMATORS[estimator].program:
            programs.find(program)
    except InputError:
        if estimator == "fasttree":
            raise
        pytest.skip(f"{estimator} is not installed")


@pytest.mark.parametrize("categories", [0, 4])
def test_site_patterns_match_the_transition_probabilities(categories):
    pi = np.array(GTR.frequencies)
    ac, ag, at, cg, ct, gt = GTR.rates
    q = np.array([[0, ac, ag, at], [ac, 0, cg, ct], [ag, cg, 0, gt], [at, ct, gt, 0]]) * pi
    q -= np.diag(q.sum(axis=1))
    q /= -pi @ q.diagonal()
    rates = stats.gamma(GTR.shape, scale=1 / GTR.shape).ppf((np.arange(4000) + 0.5) / 4000)
    rates = rates.reshape(categories, -1).mean(axis=1) if categories else rates
    expected = pi[:, None] * np.mean([expm(q * 0.7 * rate) for rate in rates], axis=0)
    model, pair = GTR.model_copy(update={"categories": categories}), read("(a:0.3,b:0.4);")
    first, second = evolve(GeneTree.of(pair, 0), model, 200_000, np.random.default_rng(1))
    found = np.bincount(4 * first + second)
    assert stats.chisquare(found, 200_000 * expected.ravel()).pvalue > UNLIKELY


def test_discrete_gamma_rates_are_yangs():
    model = GTR.model_copy(update={"shape": 0.5, "categories": 4})
    rates = np.unique(site_rates(model, 100, np.random.default_rng(1)))
    assert rates == pytest.approx([0.0334, 0.2519, 0.8203, 2.8944], abs=1e-4)


def test_iqtree_recovers_the_parameters(tmp_path):
    skip_without("iqtree")
    alignment = alignment_of(60_000, GTR.model_copy(update={"categories": 4}))
    (tmp_path / "in").write_text(alignment.to_fasta())
    (tmp_path / "tree").write_text(newick_lines(TREE))
    options = ["-s", "in", "-te", "tree", "-m", "GTR+F+G4", "-nt", "1", "-seed", "1"]
    subprocess.run([programs.find(IQTREE), *options], cwd=tmp_path, check=True, capture_output=True)
    report = (tmp_path / "in.iqtree").read_text()

    def numbers(pattern):
        return [float(value) for value in re.findall(pattern + r" ([\d.]+)", report)]

    assert numbers(r"[ACG]-[CGT]:") == pytest.approx(GTR.rates, rel=0.1)
    assert numbers(r"pi\(.\) =") == pytest.approx(GTR.frequencies, abs=0.01)
    assert numbers("Gamma shape alpha:") == pytest.approx([GTR.shape], rel=0.05)
    assert numbers(r"sum of branch lengths\):") == pytest.approx(
        [np.nansum(TREE.lengths)], rel=0.03
    )


@pytest.mark.parametrize("bionj", [False, True])
def test_joining_recovers_an_additive_tree(bionj):
    matrix = parsed(newick_lines(TREE)).phylogenetic_distance_matrix()
    taxa = [matrix.taxon_namespace.get_taxon(name) for name in TREE.taxa]
    distances = np.array([[matrix.distance(a, b) for a in taxa] for b in taxa], float)
    tree = tree_set(TREE.taxa, [GeneTree.unsupported(*join_neighbours(distances, bionj))])
    found, expected = (
        {k: v[1] for k, v in by_split(newick_lines(t)).items()} for t in (tree, TREE)
    )
    assert found == pytest.approx(expected)


def test_a_bootstrap_tree_is_the_tree_of_its_resampled_sites():
    class Recording:
        def __init__(self):
            self.rng = np.random.default_rng(1)
            self.permutation, self.permuted = self.rng.permutation, self.rng.permuted

        def integers(self, *arguments, **options):
            self.picks = self.rng.integers(*arguments, **options)
            return self.picks

    genes = simulate(Model(taxa=15, clock={"rate": 2e-7}), 1, IDENTITY).gene_trees
    alignment, rng = evolve(GeneTree.of(genes, 0), GTR, 700, np.random.default_rng(2)), Recording()
    _, replicates = nj_trees(alignment, 8, rng)
    is_constant = (alignment == alignment[0]).all(axis=0)
    sites = alignment[:, np.argsort(is_constant, kind="stable")]
    for picks, nodes in zip(rng.picks, replicates, strict=True):
        shares = (sites[:, None, picks] != sites[None, :, picks]).mean(axis=2)
        expected = join_neighbours(shares / (1 - shares * 4 / 3), True)
        trees = [
            tree_set(genes.taxa, [GeneTree.unsupported(n, expected[1])])
            for n in (nodes, expected[0])
        ]
        assert robinson_foulds(*trees)[0] == 0
    assert len({frozenset(split_keys(nodes, taxon_keys(16))) for nodes in replicates}) > 1


@pytest.mark.parametrize("estimator", ["nj", "fasttree", "raxml", "iqtree"])
def test_estimators_find_the_tree_with_high_support(estimator):
    if estimator != "nj":
        skip_without(estimator)
    replicates = {"fasttree": 0, "nj": 50}.get(estimator, 3)
    treatment = Treatment(error_model="sequences", estimator=estimator, bootstrap=replicates)
    tree, bootstrap = estimate(alignment_of(3000), treatment, np.random.default_rng(1))
    trees = tree_set(TREE.taxa, [tree])
    assert robinson_foulds(trees, TREE)[0] == 0
    assert (unrooted_values(trees)[1] > 90).sum() == 5
    assert bootstrap.shape == (replicates, 14)


@pytest.mark.parametrize("estimator", ["nj", "fasttree", "raxml", "iqtree"])
@pytest.mark.parametrize("kind", ["identical", "saturated"])
def test_uninformative_sequences_give_a_tree(estimator, kind):
    if estimator != "nj":
        skip_without(estimator)
    rng = np.random.default_rng(1)
    bases = rng.integers(4, size=(8 if kind == "saturated" else 1, 60), dtype=np.uint8)
    alignment = Alignment("gene", "abcdefgh", np.broadcast_to(bases, (8, 60)))
    tree, _ = estimate(alignment, Treatment(error_model="sequences", estimator=estimator), rng)
    assert tree.taxa.tolist() == list(range(8))
    assert np.isfinite(tree.lengths[:-1]).all()


def test_identical_sequences_earn_no_support():
    alignment = Alignment("gene", "abcdefghij", np.zeros((10, 100), np.uint8))
    treatment = Treatment(error_model="sequences", bootstrap=200)
    assert np.nanmax(estimate(alignment, treatment, np.random.default_rng(1))[0].supports) < 20


def test_a_missing_or_failing_program_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    with pytest.raises(InputError, match="install RAxML"):
        programs.find(replace(RAXML, executables=("absent",)))
    with pytest.raises(InputError, match=r"(?s)failed with status 3.*ends:\nout of cheese"):
        run_program(["sh", "-c", "echo out of cheese >&2; exit 3"], tmp_path / "none")


def test_every_resolution_of_a_polytomy_is_equally_likely():
    star, rng = GeneTree.of(read("(a,b,c,d,e);"), 0), np.random.default_rng(1)
    shapes = Counter(
        frozenset(split_keys(resolved(star, rng).nodes, taxon_keys(5))) for _ in range(3000)
    )
    assert len(shapes) == 15
    assert stats.chisquare(list(shapes.values())).pvalue > UNLIKELY


@pytest.mark.parametrize(
    "gene", ["((a:1,b:1):.001,(c:1,d:1):.003);", "(((a:1,b:1):.004,c:1):1,d:1);"]
)
def test_perturb_loses_a_branch_at_the_stated_rate(gene):
    true = read(*[gene] * 4000)
    noisy = perturbed(true, np.full(4000, 500), 0.5, IDENTITY)
    is_lost = np.nanmax(unrooted_values(noisy)[1].reshape(4000, -1), axis=1) == 0
    is_wrong = robinson_foulds(noisy, true) > 0
    assert stats.binomtest(is_lost.sum(), 4000, math.exp(-1)).pvalue > UNLIKELY
    assert stats.binomtest(is_wrong.sum(), is_lost.sum(), 2 / 3).pvalue > UNLIKELY
    assert is_lost[is_wrong].all()


def test_missing_taxa_are_scattered_or_in_clades():
    species, genes = simulate(Model(taxa=39), 100, IDENTITY)
    order, gaps = species.nodes[species.nodes >= 0], {}
    for pattern in ("random", "clade"):
        thinned = with_missing_taxa(
            Genes(genes, np.arange(len(genes.taxa))),
            species,
            Missing(fraction=0.5, pattern=pattern),
            IDENTITY,
        )
        present = np.array([np.isin(order, GeneTree.of(thinned, i).taxa) for i in range(100)])
        assert (present.sum(axis=1) == 20).all()
        assert not robinson_foulds(thinned, genes).any()
        gaps[pattern] = np.diff(present).sum(axis=1).mean()
    assert gaps["random"] == pytest.approx(20, abs=1.5)  # the expected changes along a shuffle
    assert gaps["clade"] < 10


@pytest.mark.parametrize("seed", range(10))
def test_robinson_foulds_matches_dendropy(seed):
    rng, names = np.random.default_rng(seed), list("abcdefgh")
    texts = [newick(random_tree(names, rng, 0.2)) for _ in range(2)]
    namespace = dendropy.TaxonNamespace()
    expected = dendropy.calculate.treecompare.symmetric_difference(
        *(parsed(t, namespace) for t in texts)
    )
    one, other = (on_taxa(read(text), names) for text in texts)
    assert robinson_foulds(one, other)[0] * 2 * (8 - 3) == pytest.approx(expected)


def test_split_percentages_count_a_root_split_once():
    texts = ["((a,b),(c,(d,e)));", "((a,c),(b,(d,e)));", "(a,(b,(c,(d,e))));", "((a,d),(b,(c,e)));"]
    rows = np.stack([Tree.from_set(read(text)).to_set("abcde").nodes for text in texts])
    keys = taxon_keys(5)
    found = split_percentages(split_keys(rows[0], keys), rows, keys)
    assert found[~np.isnan(found)].tolist() == [50, 75, 50]
