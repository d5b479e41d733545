"""Calibration against theory, brute force, and gene trees that other programs made."""

import io
import itertools
import math
from dataclasses import replace
from pathlib import Path

import dendropy
import numpy as np
import pytest

import localpp
from benchmarks.calibration import SHORTEST_JUDGED, log_error, true_lengths
from localpp.calibration.model import Model
from localpp.calibration.response import _FACTORS, expected_excess
from localpp.calibration.shapes import estimated_shape
from localpp.cli.main import main
from localpp.counting.contrasts import contrasts
from localpp.genes.gene_set import Genes
from localpp.sequences.alphabets import DNA
from localpp.sequences.models import SubstitutionModel
from localpp.simulation.sequences import evolve
from localpp.trees.edges import Edges
from localpp.trees.gene_tree import tree_set
from localpp.trees.tree import Tree

ROOT = Path(__file__).parents[3]
GENES, SPECIES = ROOT / "example/genes.tre", ROOT / "example/species.tre"
DEEP = ROOT / "tests/data/reference"
QUICK = {"sites": 500, "shape": 1, "outgroup": "Mus", "simulations": 200}
ADDED = [
    *("length_calibrated", "length_calibrated_low", "length_calibrated_high"),
    *("discordance_ils", "discordance_error", "asymmetry_p_calibrated"),
]
SMALL = "(o:4,(((a:1,b:1):0.3,(c:1.2,d:1.2):0.1):1,((e:0.5,f:0.5):1.5,g:2):0.3):1.7);"


def read(newick):
    return localpp.read_trees(io.StringIO(newick))


def model_of(newick, rates=0.01):
    tree = Tree.from_set(read(newick))
    return Model(Edges.of(tree), np.nan_to_num(tree.lengths), rates * np.ones(len(tree)), 0)


def drawn(model, genes, individuals=1, seed=1):
    rng, taxa = np.random.default_rng(seed), model.edges.tree.taxa
    samples = np.full(len(taxa), individuals)
    names = [f"{name}{i or ''}" for name in taxa for i in range(individuals)]
    return tree_set(names, [model.gene_tree(samples, individuals, 1, rng) for _ in range(genes)])


def test_a_contrast_is_the_mean_over_quartets_of_the_four_point_sum():
    edges = model_of(SMALL).edges
    gene = "((a:1,(o:2,e:0.5):0.25):1,(c:3,b:0.125,f:1):2,(d:1.5,g:4):0.5);"
    paths = dendropy.Tree.get(data=gene, schema="newick").phylogenetic_distance_matrix()
    taxon = paths.taxon_namespace.get_taxon

    def d(one, other):
        return paths.distance(taxon(one), taxon(other))

    def four_point(a, b, c, e):
        return (d(a, c) + d(a, e) + d(b, c) + d(b, e)) / 4 - (d(a, b) + d(c, e)) / 2

    trees, taxa = read(gene), edges.tree.taxa
    found = contrasts(Genes(trees, np.array([taxa.index(t) for t in trees.taxa])), edges, 1)[0]
    for value, ranges in zip(found, edges.groups, strict=True):
        groups = [taxa[first:end] for first, end in ranges]
        groups.append([name for name in taxa if not any(name in group for group in groups)])
        assert value == pytest.approx(np.mean([four_point(*q) for q in itertools.product(*groups)]))


def test_the_models_expected_contrasts_are_those_of_its_gene_trees():
    model = model_of(SMALL, np.random.default_rng(2).uniform(0.5, 2, 15))
    found = contrasts(Genes(drawn(model, 4000), np.arange(8)), model.edges, 1)
    assert np.all(abs(found.mean(axis=0) - model.contrasts) < 4 * found.std(axis=0) / 4000**0.5)


@pytest.mark.parametrize(("length", "clarity"), [(0.1, 0.5), (1, 1), (3, 0.2), (0.5, 30)])
def test_the_response_is_that_of_its_stated_process(length, clarity):
    rng, draws = np.random.default_rng(3), 200_000
    joined = rng.exponential(size=draws)
    inner = length - joined + rng.exponential(size=draws)
    seen = -np.expm1(-np.maximum(inner, 0) * clarity * rng.choice(_FACTORS, draws))
    found = expected_excess(np.array([length]), np.array([clarity]))[0]
    assert found == pytest.approx(np.mean((joined < length) * seen), abs=0.003)


@pytest.mark.parametrize("shape", [0.3, 1, 2])
@pytest.mark.parametrize("has_gaps", [False, True])
def test_an_alignments_shape_is_found(shape, has_gaps):
    rng = np.random.default_rng(4)
    newick = "(t0:1,t1:1)"
    for taxon in range(2, 30):
        newick = f"({newick}:1,t{taxon}:{taxon})"
    tree = model_of(newick + ";", 0.008).gene_tree(np.ones(30, int), 1, 1, rng)
    bases = evolve(tree, SubstitutionModel([1] * 4, [1, 3, 1, 1, 3, 1], shape), 4000, rng)
    if has_gaps:
        bases[5:, :1500] = DNA.gap
    # Coinciding substitutions, and so error, go by the mean square of the rates.
    assert 1 + 1 / estimated_shape(bases) == pytest.approx(1 + 1 / shape, rel=0.2)


def judged(calibrated, species):
    table = calibrated.to_dataframe()
    table["truth"] = table.branch.map(true_lengths(Tree.from_set(localpp.read_trees(species))))
    return table[table.truth >= SHORTEST_JUDGED].select_dtypes("number").astype(float)


def on_deep(factor=1, species=DEEP / "deep.true.tre", simulations=1000):
    sites = factor * np.loadtxt(DEEP / "deep.sites.txt")
    genes = DEEP / "deep.genes.tre.xz"
    return localpp.calibrate(
        genes, species, sites=sites, shape=1.1, outgroup="OUT", simulations=simulations
    )


def test_lengths_from_fasttree_are_corrected():
    calibrated = on_deep(simulations=2000)
    rows = judged(calibrated, DEEP / "deep.true.tre")
    assert log_error(rows.length, rows.truth) > 0.5
    assert log_error(rows.length_calibrated, rows.truth) < 0.18  # the best constant factor's
    assert rows.truth.between(rows.length_calibrated_low, rows.length_calibrated_high).mean() > 0.85
    assert (rows.length_calibrated_high / rows.length_calibrated_low).median() < 6
    assert rows.asymmetry_p_calibrated.min() > 0.05
    assert calibrated.fits


@pytest.mark.parametrize(("factor", "cause"), [(0.5, "more sites"), (2, "fewer sites")])
def test_wrong_sites_do_not_fit(factor, cause):
    calibrated = on_deep(factor)
    assert not calibrated.fits
    assert any("does not fit" in text and cause in text for text in calibrated.warnings)


def test_a_wrong_species_tree_does_not_fit():
    text = (DEEP / "deep.true.tre").read_text()
    swapped = text.replace("t13:", "x:").replace("t16:", "t13:").replace("x:", "t16:")
    warnings = on_deep(species=io.StringIO(swapped)).warnings
    assert any("does not fit" in text and "species tree" in text for text in warnings)


@pytest.mark.parametrize("individuals", [1, 2])
def test_true_gene_trees_come_to_no_harm(individuals):
    genes = drawn(model_of(SMALL), 1000, individuals)
    samples = {name: [t for t in genes.taxa if t[0] == name] for name in "abcdefgo"}
    calibrated = localpp.calibrate(
        genes, read(SMALL), sites=math.inf, outgroup="o", samples=samples, simulations=1000
    )
    rows = judged(calibrated, io.StringIO(SMALL))
    assert log_error(rows.length_calibrated, rows.truth) < log_error(rows.length, rows.truth) + 0.02
    assert rows.truth.between(rows.length_calibrated_low, rows.length_calibrated_high).all()
    assert rows.discordance_error.max() < 0.02
    assert calibrated.fits


def test_gene_flow_is_flagged_on_its_branch():
    other = SMALL.replace("(e:", "(x:").replace(",g:", ",e:").replace("(x:", "(g:")
    genes = localpp.TreeSet.concatenate([drawn(model_of(SMALL), 700), drawn(model_of(other), 300)])
    genes = replace(genes, names=tuple(map(str, range(1000))))
    found = localpp.calibrate(genes, read(SMALL), sites=math.inf, outgroup="o", simulations=1000)
    table = found.to_dataframe()
    assert [t[:6] for t in table.topology1[table.asymmetry_p_calibrated < 0.05]] == ["(e, f)"]


def test_a_branch_without_discordance_is_a_lower_bound():
    species = "(o:40,(((a:1,b:1):15,c:16):0.5,(d:16,e:16):0.5):20);"
    genes = drawn(model_of(species), 300)
    found = localpp.calibrate(genes, read(species), sites=math.inf, outgroup="o", simulations=400)
    table = found.to_dataframe()
    assert list(table.note.str.contains("bounded only from below")) == list(table.q1 == 1)
    assert table.length_calibrated.max() > 1.5 * table.length.max()


@pytest.fixture(scope="module")
def example():
    return localpp.calibrate(GENES, SPECIES, threads=1, **QUICK)


def test_the_table_keeps_the_columns_of_score(example):
    table, scored = example.to_dataframe(), localpp.score(GENES, SPECIES, outgroup="Mus")
    plain = scored.to_dataframe()
    assert list(table) == [*plain, *ADDED]
    assert table[list(plain)].drop(columns="note").equals(plain.drop(columns="note"))
    total = table.discordance_ils + table.discordance_error + table.q1
    assert total.to_numpy(float) == pytest.approx(1)


def test_written_trees_have_the_calibrated_lengths(example):
    expected = sorted(example.to_dataframe().length_calibrated)
    lengths = read(example.to_newick()).lengths
    assert sorted(lengths[~np.isnan(lengths)]) == pytest.approx(expected)
    assert example.to_nexus().count("length_calibrated_low=") == len(expected)


def test_the_seed_alone_decides_the_result(example):
    assert localpp.calibrate(GENES, SPECIES, threads=3, **QUICK).to_nexus() == example.to_nexus()
    assert localpp.calibrate(GENES, SPECIES, seed=1, **QUICK).to_nexus() != example.to_nexus()


def test_collapsing_and_weighting_leave_the_calibration_alone(example):
    table = localpp.calibrate(GENES, SPECIES, collapse=50, weight="hybrid", **QUICK).to_dataframe()
    assert table[ADDED].equals(example.to_dataframe()[ADDED])
    assert not table.pp1.equals(example.to_dataframe().pp1)


def test_an_unknown_shape_widens_the_intervals():
    def width(shape):
        keywords = QUICK | {"sites": 200, "shape": shape, "simulations": 1000}
        table = localpp.calibrate(GENES, SPECIES, **keywords).to_dataframe()
        return np.log(table.length_calibrated_high / table.length_calibrated_low).mean()

    assert width(None) > width(1)


def test_sites_follow_their_genes_past_a_tree_that_is_skipped():
    lines, sites = GENES.read_text().splitlines(), list(range(300, 420))
    with_small = io.StringIO("\n".join(["(Homo:1,Pan:1,Mus:1);", *lines]))
    found = localpp.calibrate(with_small, SPECIES, **QUICK | {"sites": [9, *sites]})
    expected = localpp.calibrate(GENES, SPECIES, **QUICK | {"sites": sites})
    assert found.to_newick() == expected.to_newick()


@pytest.mark.parametrize(
    ("species", "without_values"),
    [
        ("(Mus,((Macaca,Papio),((Homo,Pan),Gorilla),Pongo,Hylobates),(Aotus,Cebus));", 3),
        ("(Mus,((Macaca,Papio),(((Homo,Pan),Gorilla),(Pongo,(Hylobates,(Aotus,Cebus))))));", 0),
    ],
)
def test_branches_beside_a_polytomy_have_no_values(species, without_values):
    table = localpp.calibrate(GENES, read(species), prune=True, **QUICK).to_dataframe()
    assert table.length.isna().sum() == without_values
    for column in ADDED:
        assert table[column].isna().equals(table.length.isna())


@pytest.mark.parametrize("genes", [1, 2, 5])
@pytest.mark.parametrize("sites", [1, 500])
def test_next_to_no_data_give_wide_intervals_and_a_page(genes, sites):
    few = io.StringIO("\n".join(GENES.read_text().splitlines()[:genes]))
    calibrated = localpp.calibrate(few, SPECIES, **QUICK | {"sites": sites})
    table = calibrated.to_dataframe().dropna(subset="length")
    assert not table[ADDED].isna().any(axis=None)
    assert (table.length_calibrated_high / table.length_calibrated_low).median() > 3
    assert "nan" not in calibrated.to_html().split("<img")[0]


@pytest.mark.parametrize(
    ("genes", "changes", "message"),
    [
        ("((a:1,b:1):1,c:2,o:1);((a,b),c,o);", {}, "tree 2: this tree has no branch lengths"),
        ("((a:1,b:1):1,c:1,o:1);", {}, "all branch lengths are the same"),
        ("((a:9,b:8):7,c:9,o:9);", {}, "cannot be in substitutions a site"),
        ("((a:.1,b:.2):.1,c:.1,o:.1);", {"outgroup": ()}, "name the outgroup"),
        ("((a:.1,b:.2):.1,c:.1,o:.1);", {"gene_repeats": 2}, "one estimated tree"),
        ("((a:.1,b:.2):.1,c:.1,o:.1);", {"sites": 0}, "sites must be a number above 0"),
        ("((a:.1,b:.2):.1,c:.1,o:.1);", {"sites": math.nan}, "sites must be a number above 0"),
        ("((a:.1,b:.2):.1,c:.1,o:.1);", {"shape": -1}, "shape must be a number above 0"),
        ("((a:.1,b:.2):.1,c:.1,o:.1);", {"sites": [5, 6]}, "2 values for 1 gene tree"),
        ("((a:.1,b:.2):.1,c:.1,o:.1);", {"seed": -1}, "the seed"),
        ("((a:.1,b:.2):.1,c:.1,o:.1);", {"simulations": 5}, "genes to simulate"),
    ],
)
def test_bad_input_is_refused_with_the_reason(genes, changes, message):
    keywords = QUICK | {"outgroup": "o"} | changes
    with pytest.raises(localpp.InputError, match=message):
        localpp.calibrate(io.StringIO(genes), read("((a,b),c,o);"), **keywords)


def test_the_command_writes_a_tree_a_table_and_a_page_that_keeps_names_as_text(tmp_path, capsys):
    files = {name: tmp_path / name for name in ("genes", "species", "tree", "table", "page")}
    for name, source in (("genes", GENES), ("species", SPECIES)):
        files[name].write_text(source.read_text().replace("Homo", "'<b>$x^$'"))
    words = (
        "calibrate -i {genes} -q {species} --outgroup Mus --sites 60 --simulations 200 -s 3 "
        "-o {tree} --table {table} --report {page}"
    )
    assert main([word.format(**files) for word in words.split()]) == 0
    assert "does not fit" in capsys.readouterr().err
    assert files["table"].read_text().splitlines()[0].split("\t")[-6:] == ADDED
    assert len(localpp.read_trees(files["tree"]).taxa) == 12
    page = files["page"].read_text()
    assert "&lt;b&gt;$x^$" in page
    assert "<b>" not in page
    assert "does not fit" in page


def test_the_command_does_not_overwrite_the_sites(tmp_path, capsys):
    sites = tmp_path / "sites.txt"
    sites.write_text("500\n" * 120)
    words = ["-i", GENES, "-q", SPECIES, "--sites", sites, "--report", sites]
    assert main(["calibrate", *map(str, words)]) == 1
    assert "one of the inputs" in capsys.readouterr().err
