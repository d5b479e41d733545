"""Folders and tables as pipelines leave them: one example of each kind, from tests/data."""

import logging
import re
import tarfile
from pathlib import Path

import numpy as np
import pytest

import localpp
from localpp.calibration.sources import locus_properties
from localpp.output.added_columns import with_columns_from
from localpp.output.scored import read_table
from localpp.reading.tables.numbers import column_numbers
from tests import oracles

OUTGROUP = {"outgroup": "Hosta_minor", "length_units": "substitutions"}


@pytest.fixture
def enter(tmp_path, monkeypatch, caplog):
    def unpack(name):
        with tarfile.open(oracles.DATA / f"inputs/loci/{name}.tar.xz") as archive:
            for item in filter(tarfile.TarInfo.isfile, archive):
                (tmp_path / item.name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / item.name).write_bytes(archive.extractfile(item).read())
        monkeypatch.chdir(tmp_path / name)

    caplog.set_level(logging.INFO, "localpp")
    return unpack


def properties(trees, sites, shape=1):
    return locus_properties(localpp.read_trees(trees), sites, shape, False)[0]


def terminal(*sources, **keywords):
    return localpp.score(*sources, **keywords).table.terminal["substitutions"]


@pytest.mark.parametrize(
    ("name", "trees", "sites", "median"),
    [
        ("dots-mothur", "trees", "aln", 169),
        ("ry-coded", "trees", "aln", 300),
        ("clustal", "trees", "aln", 300),
        ("ipyrad-loci", "genes.tre", "run.loci", 300),
        ("partition-file", "genes.tre", "partitions.txt", 300),
        ("partition-file", "genes.tre", "partitions.nex", 300),
        ("partition-file", "genes.tre", "codons.txt", 300),
        ("clipkit-beside-untrimmed", "trees", "aln", 300),
        ("iqtree-codon", "logs", "logs", 270),
        ("iqtree-codon", "run", "run", 270),
        ("amas-summary", "trees", "summary.txt", 300),
        ("sites-r-pandas-csv", "ft", "Rcsv.txt", 1550),
        ("sites-r-pandas-csv", "ft", "pandas.txt", 1550),
        ("sites-r-pandas-csv", "ft", "amas.txt", 1550),
        ("sites-r-pandas-csv", "ft", "emptycol2.txt", 1550),
        ("variable-sites-column", "ft", "size-and-pis.txt", 1550),
    ],
)
def test_sites(enter, name, trees, sites, median):
    enter(name)
    found = properties(trees, sites)
    assert (round(np.median(found.sites)), found.is_protein.any()) == (median, False)
    if median == 1550:
        assert list(found.sites) == list(range(1000, 2200, 100))


@pytest.mark.parametrize(
    "name",
    [
        "all-gap-sequence",
        "clipkit-beside-untrimmed",
        "clustal",
        "dots-mothur",
        "ipyrad-loci",
        "iqtree-S-order",
        "ry-coded",
    ],
)
def test_an_archive_gives_its_loci_of_dna(name):
    loci = list(localpp.read_alignments(oracles.DATA / f"inputs/loci/{name}.tar.xz"))
    assert (len(loci), np.median([locus.sites for locus in loci])) == (24, 300)
    assert {locus.alphabet.name for locus in loci} == {"dna"}


def test_iqtrees_trees_of_a_folder_are_in_the_order_of_its_log(enter):
    enter("iqtree-S-order")
    expected = [210, 210, 150, 450, 300]  # g1, g10, g11, g12 and g13
    assert list(properties("loci.treefile", "aln").sites[:5]) == expected
    Path("loci.log").unlink()
    assert list(properties("loci.treefile", "aln").sites[:5]) == expected


def test_a_shape_is_that_of_the_model_that_was_chosen(enter):
    enter("modelfinder-log-shape")
    from_logs, from_reports = (properties(f, f, None).shapes for f in ("logs_and_trees", "full"))
    assert from_logs[:2] == pytest.approx([0.474 / 0.526, 0.531])  # JC+I and JC+G4
    assert from_logs == pytest.approx(from_reports, rel=0.01, nan_ok=True)


def test_raxmls_log_is_known_after_many_warnings(enter):
    enter("raxml-info-long-warnings")
    assert np.isfinite(properties("rx", 500, "rx").shapes).sum() == 12


@pytest.mark.parametrize("file", ["dec-head.txt", "dec-semi.txt", "dec-space.txt"])
def test_shapes_with_decimal_commas(enter, file):
    enter("shape-decimal-comma")
    assert list(properties("ft", 500, file).shapes[:3]) == [0.35, 0.45, 0.55]


def test_a_comma_is_read_by_the_evidence_of_its_column(enter):
    places = ["here"] * 2
    assert column_numbers(["1,003", "0,5"], places) == [1.003, 0.5]
    assert column_numbers(["1,003", "2.5"], places) == [1003, 2.5]
    assert column_numbers(["1.003,5", "a,b"], places) == [1003.5, None]
    with pytest.raises(localpp.InputError, match="here: the comma in 1,003 may mark"):
        column_numbers(["1,003", "7"], places)
    enter("values-thousands")
    table = with_columns_from(read_table("scored.tre"), "values.tsv")
    assert table["age"][table.ids.index("bb6fbffe")] == 1003


def test_a_leaf_without_data_has_no_say_in_the_lengths(enter, caplog):
    enter("all-gap-sequence")
    found = terminal("trees", "species.tre", sites="aln", **OUTGROUP)
    assert found["Carex_flava"] == pytest.approx(0.02, abs=0.005)
    assert "hold no data: Carex_flava (12)" in caplog.text


def test_nor_has_an_absurdly_long_branch(enter, caplog):
    enter("subst-one-long-tip")
    keywords = OUTGROUP | {"outgroup": "Mus"}
    usual = terminal("base.tre", "sp.tre", **keywords)
    assert "as long as expected" not in caplog.text
    assert terminal("onetip.tre", "sp.tre", **keywords) == pytest.approx(usual, abs=0.001)
    assert "Gorilla (10) in onetip.tre, tree 1" in caplog.text


def test_lengths_for_a_codon_are_divided_by_three(enter, caplog):
    enter("iqtree-codon")
    Path("copy.tre").write_text("".join(p.read_text() for p in Path("logs").glob("*.treefile")))
    as_written = terminal("copy.tre", "species.tre", sites=90, **OUTGROUP)
    assert "a codon" not in caplog.text
    for sites in ("logs", 270):
        found = terminal("logs", "species.tre", sites=sites, **OUTGROUP)
        assert found == pytest.approx({taxon: own / 3 for taxon, own in as_written.items()})
    assert "12 gene trees are substitutions a codon" in caplog.text


def test_captuss_copies_are_no_species(enter):
    enter("captus-copies")
    with pytest.raises(localpp.InputError, match="Captus's paralogs of Alnus_alba") as refusal:
        localpp.infer("genes.tre", families=True)
    pattern = str(refusal.value).split("--species-pattern '")[1].split("'")[0]
    for names in ({"samples": "captus-align_astral-pro.tsv"}, {"species_pattern": pattern}):
        assert localpp.infer("genes.tre", families=True, **names).quartet_score == 1607


def test_orthofinders_species_trees_are_no_families(enter, caplog):
    enter("orthofinder-results")
    found = localpp.infer("Results", families=True, species_pattern="^(.+?_.+?)_")
    assert (found.quartet_score, "read 24 families" in caplog.text) == (1607, True)


def test_a_unit_is_named_only_where_the_file_shows_it(enter):
    enter("caster-scale-bar")
    assert [read_table(file).units[0] for file in ("ca1.tre", "ca.tre")] == [
        "unknown",
        "substitutions",
    ]


@pytest.mark.parametrize(("file", "field"), [("cf.cf.tree", 2), ("cf.cf.tree.nex", "gCF")])
def test_a_figure_shows_the_field_that_is_asked_for(cli, enter, file, field):
    enter("plot-support-field")
    expected = [54.2, 66.7, 54.2, 50, 50]
    assert read_table(file, field=field)["label"] == pytest.approx(expected, abs=0.05)
    assert cli("plot", "-q", file, "--support-field", field, "-o", "tree.html")[0] == 0
    assert re.search(r"66\.6?7\b", Path("tree.html").read_text())
