"""Replicates read from folders, and written to them."""

import gzip
import re
from dataclasses import replace
from pathlib import Path

import pytest
from snakemake.exceptions import WorkflowError

from evaluation.cli.main import main
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import simulate
from evaluation.storage.records import read_records, read_table
from localpp import InputError
from localpp.trees.tree import newick_lines
from tests.evaluation.conftest import SEQUENCES, run_here, tiny

SPECIES = "(0:9e5,((1:1e5,2:1e5):1e5,(3:1e5,4:1e5):3e5):1e5);\n"
RIGHT, WRONG = "(0,((1,2),(3,4)));\n", "(0,((1,3),(2,4)));\n"


def lay_out(folder, **files):
    Path(folder).mkdir(parents=True)
    for name, text in files.items():
        Path(folder, name.replace("_dot_", ".")).write_text(text)


def from_folders(pattern, model=None, top=None, **changes):
    design = {"model": {"folders": pattern, **(model or {})}, "genes": [10]} | changes
    return run_here({"run": "read", "experiments": {"e": design}} | (top or {}))


def measures(folder):
    table = read_table(folder / "tables/measures.tsv").fillna({"threshold": 0})
    return table.set_index(["gene_trees", "metric", "threshold"]).sort_index()


def notes(folder):
    return " ".join(read_table(folder / "tables/left_out.tsv").message)


def test_the_a200_layout_with_what_each_copy_has():
    lay_out("m/01", s_tree_dot_trees=SPECIES, truegenetrees=RIGHT * 10)
    Path("m/01/estimatedgenetre.gz").write_bytes(gzip.compress((RIGHT * 9 + WRONG).encode()))
    lay_out("m/02", s_tree_dot_trees=RIGHT, estimatedgenetre_dot_halfresolved=RIGHT * 8)
    folder = from_folders("m/*", scoring={"collapsed": {"collapse": 10}})
    found = measures(folder)
    assert found.value["estimated", "gene_tree_error", 0] == pytest.approx(10)
    assert found.replicates["estimated", "recall", 0.95] == 2
    assert found.replicates["true", "recall", 0.95] == 1
    assert set(read_records(folder / "branches.parquet").true_length.dropna()) == {0.5, 1.5}
    for note in ("no true gene trees", "no lengths", "only 8 estimated", "gene tree supports"):
        assert note in notes(folder)


def test_the_avian_layout_takes_the_model_tree_and_the_true_genes_next_door():
    Path("model.tre").write_text("(0,((1,2):0.5,(3,4):1.5):1);")
    lay_out("1X-1000-true/R1", all_dot_tre=RIGHT * 10)
    lay_out("1X-1000-500/R1", **{f"{gene}.tre": RIGHT if gene else WRONG for gene in range(10)})
    found = measures(from_folders("1X-1000-500/R*", top={"model_tree": "model.tre"}))
    assert found.value["estimated", "gene_tree_error", 0] == pytest.approx(10)
    with pytest.raises(InputError, match="the leaf 0 is not in the config's `model_tree`"):
        from_folders("1X-1000-500/R*")


def test_simphy_individuals_are_mapped_and_lengths_need_the_population():
    gene = "(0_0_0,(((1_0_0,1_0_1),2_0_0),(3_0_0,4_0_0)));"
    lay_out("s/1", s_tree_dot_trees=SPECIES, **{f"g_trees{n}.trees": gene for n in range(10)})
    folder = from_folders("s/*", species_trees=["true", "quartet"])
    assert set(read_records(folder / "branches.parquet").f1) == {10}
    assert "rmse" not in set(read_table(folder / "tables/measures.tsv").metric)
    assert "`model.population` is not given" in notes(folder)
    records = read_records(from_folders("s/*", {"population": 1e5}) / "branches.parquet")
    assert set(records.true_length) == {1, 3}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"truegenetrees": RIGHT + "(0,((1,2"}, r"m/02/truegenetrees.*tree 2"),
        ({"truegenetrees": RIGHT + "(0,1,(2,9));"}, "tree 2: the leaf 9 is not in m/02/s_tree"),
        ({"truegenetrees": "(0,1,(2,3));"}, "m/02/s_tree.trees: no gene tree has the species 4"),
        ({}, "m/02: there are no gene trees"),
    ],
)
def test_a_broken_replicate_is_named(files, message):
    lay_out("m/01", s_tree_dot_trees=SPECIES, truegenetrees=RIGHT * 10)
    lay_out("m/02", s_tree_dot_trees=SPECIES, **files)
    with pytest.raises((InputError, WorkflowError), match=message):
        from_folders("m/*")


def test_too_few_genes_are_not_passed_off_as_many():
    lay_out("m/01", s_tree_dot_trees=SPECIES, truegenetrees=RIGHT * 10)
    with pytest.raises(InputError, match="nothing could be scored: only 10 true gene trees"):
        from_folders("m/*", genes=[1000])
    with pytest.raises(WorkflowError, match="`folders` matches no folder: n/"):
        from_folders("n/*")


@pytest.mark.parametrize("individuals", [1, 2])
def test_exported_replicates_give_the_same_measures(individuals, capsys):
    shared = {"species_trees": ["true", "quartet"], "scoring": {"c": {"collapse": 50}}}
    model = {"taxa": 9, "height": 5e5, "population": 1e5, "individuals": individuals}
    trees = {"estimated": SEQUENCES | {"bootstrap": 7, "genes_per_job": 15}}
    simulated = run_here(tiny(model=model, gene_trees=trees, replicates_per_job=2, **shared))
    assert main(["export", "tiny", "out"]) == 0
    assert len(list(Path("out").glob("*/*/s_tree.trees"))) == 3
    read_back = from_folders("out/*/*", genes=[10, 40], **shared)
    first, second = (
        read_table(folder / "tables/measures.tsv").drop(columns="error_model")
        for folder in (simulated, read_back)
    )
    assert first.equals(second)
    assert main(["export", "tiny", "out"]) == 1
    assert "out: it is not empty" in capsys.readouterr().err


def test_the_papers_own_replicate(shared):
    folder = from_folders(f"{shared}/reference/a200/model.200.*/*", genes=[1000])
    assert measures(folder).value["estimated", "recall", 0.95] == pytest.approx(100 * 169 / 198)


def test_simphys_own_output(shared):
    records = read_records(from_folders(f"{shared}/reference/simphy/*") / "branches.parquet")
    assert set(records.replicate) == {1, 2}
    assert (records.f1 + records.f2 + records.f3).to_numpy() == pytest.approx(10)


def test_named_files_become_kinds_of_gene_trees_and_others_are_named():
    for number in (1, 2):
        others = {"raxml_dot_tre": WRONG, "notes": "See (a, b).", "1_dot_fasta": ">0\nACGT\n"}
        others |= {f"boot{n}": RIGHT for n in range(9)} | {"fasttree_genetrees_200_non": WRONG * 10}
        lay_out(f"x/rep{number}", real=RIGHT * 10, **others)
    lay_out("x/rep1/loci", **{f"{gene}.nwk": RIGHT if gene else WRONG for gene in range(10)})
    Path("x/truth.tre").write_text(RIGHT)
    kinds = {"short": "fasttree_genetrees_200_non", "long": "loci/*.nwk"}
    files = {"species_tree": "../truth.tre", "true_gene_trees": "real", "gene_trees": kinds}
    folder = from_folders("x/rep*", {"files": files})
    found = measures(folder)
    assert found.value["short", "gene_tree_error", 0] == 100
    assert found.value["long", "gene_tree_error", 0] == pytest.approx(10)
    assert found.value["true", "precision", 0.95] == found.value["true", "recall", 0.95] == 100
    assert "hold trees: boot*, raxml.tre;" in notes(folder)
    assert "no long gene trees" in notes(folder)
    with pytest.raises(WorkflowError, match=r"`files.gene_trees.typo`: no folder has fastree"):
        from_folders("x/rep*", {"files": files | {"gene_trees": {"typo": "fastree"}}})


def test_one_true_tree_without_lengths_serves_folders_of_any_name():
    Path("true.tre").write_text(RIGHT)
    lay_out("any/first", genes_dot_tre=RIGHT * 10)
    for model in ({}, {"files": {"gene_trees": {"estimated": "genes.tre"}}}):
        found = measures(from_folders("any/*", model, {"model_tree": "true.tre"}))
        assert found.value["estimated", "recall", 0.95] == 100
    with pytest.raises(WorkflowError, match=r"any/first: there is no s_tree.trees. Name the true"):
        from_folders("any/*")
    lay_out("any/second", s_tree_dot_trees=WRONG, truegenetrees=WRONG * 10)
    with pytest.raises(WorkflowError, match=r"any/first: there is no s_tree\.trees"):
        from_folders("any/*", top={"model_tree": "true.tre"})


def test_what_simphycompress_leaves():
    lay_out("s/1", s_tree_dot_trees=SPECIES)
    gene = "(0_0_0,((1_0_0,2_0_0),(3_0_0,4_0_0)));"
    lines = "".join(f"g_trees{number:02}\t{gene}\n" for number in range(1, 11))
    Path("s/1/gtrees.trees.gz").write_bytes(gzip.compress(lines.encode()))
    assert set(read_records(from_folders("s/*") / "branches.parquet").f1) == {10}


def read_with_lengths(factor, kind="true_gene_trees", **model):
    """A simulated replicate, whose true tree is written in coalescent units times `factor`."""
    identity, settings = Identity(5, "e", "all", 1), Model(taxa=15, height=1e6)
    species, genes = simulate(settings, 300, identity)
    Path("u/1").mkdir(parents=True, exist_ok=True)
    Path("u/1/s").write_text(newick_lines(replace(species, lengths=species.lengths * factor)))
    Path("u/1/g").write_text(newick_lines(genes))
    files = {"species_tree": "s", kind: "g" if kind == "true_gene_trees" else {"mine": "g"}}
    scoring = {"su": {"length": "substitutions"}}
    folder = from_folders("u/*", {"files": files, **model}, genes=[300], scoring=scoring)
    table = read_table(folder / "tables/measures.tsv")
    return table[table.metric == "log_error"].set_index("scoring").value.to_dict(), notes(folder)


def test_lengths_are_converted_from_the_units_that_are_given():
    plain, said = read_with_lengths(1, length_units="coalescent")
    assert plain["default"] < 0.15
    assert "in doubt" not in said
    assert read_with_lengths(5e4, length_units="generations", population=5e4)[0] == pytest.approx(
        plain
    )
    assert read_with_lengths(0.01, length_units="substitutions")[0].keys() == {"su"}
    errors, said = read_with_lengths(1)
    assert not errors
    assert "`model.length_units` is not given" in said


@pytest.mark.parametrize(
    ("factor", "kind", "words"),
    [
        (2, "true_gene_trees", "too long .* true gene trees; .* multiplied by about 0.5"),
        (0.5, "true_gene_trees", "too short .* true gene trees; .* multiplied by about 2"),
        (2e5, "gene_trees", "too long for the discordance of the estimated"),
        (0.01, "gene_trees", "too short for the discordance of the estimated"),
    ],
)
def test_units_that_cannot_be_right_get_a_warning(factor, kind, words):
    assert re.search(words, read_with_lengths(factor, kind, length_units="coalescent")[1])


def test_assumed_units_that_do_not_fit_give_no_errors_of_length():
    lay_out("m/01", s_tree_dot_trees=SPECIES.replace("e5", "e-2"), truegenetrees=RIGHT * 100)
    folder = from_folders("m/*", genes=[100])
    assert "rmse" not in set(read_table(folder / "tables/measures.tsv").metric)
    assert "left out: the true tree's lengths are too short" in notes(folder)
