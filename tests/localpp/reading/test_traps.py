"""Ordinary inputs that are easily misread."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import localpp
from localpp import InputError
from localpp.output.scored import read_table
from localpp.reading.tables.mapping import read_sample_map
from localpp.trees.branches import group_names, topology_texts
from tests.oracles import DATA, by_split, read

INPUTS = DATA / "inputs"
TRAPS, CLEAN = INPUTS / "traps", INPUTS / "clean.tre"
SCORE = ("score", "-t", 2, "-q", INPUTS / "species.tre", "-i")


@pytest.mark.parametrize("command", [SCORE[:-1], ["infer"], ["power", *SCORE[3:5]]])
def test_every_command_says_what_it_read(command, cli):
    Path("genes.tre").write_text(CLEAN.read_text() + "(Aus_bus,Aus_cus,(Dus_eus,Fus_gus));")
    assert "read 25 genes, 8 species, 2% missing" in cli(*command, "-i", "genes.tre")[2]


@pytest.mark.parametrize("option", [["--collapse", 33], ["--weight", "support"]])
def test_mixed_scales_give_the_values_of_one_scale(option, cli):
    _, out, err = cli(*SCORE, TRAPS / "mixed-scales.tre", *option)
    assert out == cli(*SCORE, TRAPS / "one-scale.tre", *option)[1]
    assert re.search("from 0 to 100 in 12 trees.*from 0 to 1 in 12 trees", err)


@pytest.mark.parametrize(
    ("labels", "collapsed"),
    [((0.29, 0.9, 1), 0), ((1, 1, 1), 0), ((0, 1, 1), 3), ((0.4, 0.2, 50), 2)],
)
def test_poor_percentages_are_not_taken_for_shares(labels, collapsed, cli):
    gene = "((a,b){},(c,d){},(e,f){});"
    Path("genes.tre").write_text(gene.format(90, 90, 90) * 20 + gene.format(*labels))
    _, _, err = cli("infer", "-i", "genes.tre", "--collapse", 29)
    assert f"collapsed {collapsed} gene-tree" in err


def test_counts_of_replicates_among_percentages_are_refused():
    genes = read("((a,b)950,c,d);((a,b)95,c,d);")
    with pytest.raises(InputError, match=r"above 100 in 1 tree.*from 0 to 100 in 1 tree"):
        localpp.infer(genes, collapse=33)


@pytest.mark.parametrize("path", [TRAPS / "scored-by-aster.tre", INPUTS / "expected.astral-t2.tre"])
def test_a_scored_tree_keeps_each_count_with_its_topology(path):
    shown = read_table(path)
    counts = [
        shown.triple("f")[row, number]
        for row, branch in enumerate(shown.branches)
        for number, text in enumerate(topology_texts(group_names(shown.tree, branch)))
        if number and re.search(r"\((Ius_jus, Kus_lus|Kus_lus, Ius_jus)\)", text)
    ]
    assert counts == [11]


def test_a_posterior_sample_gets_a_warning_unless_it_is_declared(cli):
    assert "with -w" in cli(*SCORE, TRAPS / "mcmc-sample.nex")[2]
    _, _, err = cli(*SCORE, TRAPS / "mcmc-sample.nex", "-w", 24)
    assert ("with -w" in err, "24 trees as 1 gene," in err) == (False, True)


@pytest.mark.parametrize(
    "spelling",
    ["{name}@g{id}", "{name}|{id}", "{name}.{id}.t1", "{name}_{id}", "{id}_{name}", "x{id}|{name}"],
)
def test_gene_ids_are_refused_with_the_pattern_that_works(spelling, cli):
    text = (TRAPS / "gene-ids-in-names.tre").read_text()
    named = re.sub(r"([\w-]+)@g(\d+)", lambda m: spelling.format(name=m[1], id=m[2]), text)
    Path("genes.tre").write_text(named)
    status, _, err = cli("infer", "-i", "genes.tre")
    option = shlex.split(re.search(r"--species-pattern '.*'", err)[0])
    assert status == 1
    assert cli("infer", "-i", "genes.tre", *option)[1] == cli("infer", "-i", CLEAN)[1]
    assert cli(*SCORE, "genes.tre", *option)[1] == cli(*SCORE, CLEAN)[1]


def test_a_pattern_tells_individuals_from_paralogs(cli):
    genes, pattern = ("-i", TRAPS / "three-species.tre"), ("--species-pattern", "^(.)_")
    expected = cli("infer", *genes, "-a", TRAPS / "three-species.map.txt")[1]
    assert cli("infer", *genes, *pattern)[1] == expected
    families = read(*(f"((a_{n}1,a_{n}2),b_{n},(c_{n},d_{n}));" for n in range(5)))
    with pytest.raises(InputError, match="gene families"):
        localpp.infer(families, species_pattern="^(.)_")


@pytest.mark.parametrize(
    ("pattern", "message"), [("(", "not valid"), ("@", "brackets"), ("(.)%", "fits no leaf")]
)
def test_bad_patterns(pattern, message):
    with pytest.raises(InputError, match=message):
        localpp.infer(CLEAN, species_pattern=pattern)


@pytest.mark.parametrize("command", [SCORE, ("infer", "-i")])
def test_maffts_prefix_is_dropped(command, cli):
    _, out, err = cli(*command, TRAPS / "reversed-by-mafft.tre")
    assert (out, "MAFFT" in err) == (cli(*command, CLEAN)[1], True)


def test_the_sample_sheet_of_the_traps(cli):
    assert cli(*SCORE, CLEAN, "-a", TRAPS / "sample-sheet.tsv")[1] == cli(*SCORE, CLEAN)[1]


@pytest.mark.parametrize(
    "text",
    [
        "sample\tspecies\tlocality\na\tX y\tsite: 1\nb\tX y\t\nc\tZ y\t2\n",
        'Notes,Species name,Sample ID\n"wet, ""cold""\nhill",X y,a\n,"X y",b\n3,Z y,c\n',
        "List of species, 2024\n\nreads;Species;tip\n2;X y;a\n2;X y;b\n;;\n1;Z y;c\n1;W w;d\n",
        "voucher,genus,species,code\nv1,X,y,a\nv2,X,y,b\nv3,Z,y,c\n",
        "taxon,species,n\na,X y,1\nb,X y,1\nc,Z y,1\n",
        'species  n  sample\n"X y"  2  a\n"X y"  2  b\n"Z y"  1  c\n',
    ],
)
def test_sample_sheets_are_read_by_their_header(text, tmp_path):
    (tmp_path / "sheet").write_text(text)
    found = read_sample_map(tmp_path / "sheet", "abc")
    assert [found[sample].replace("_", " ") for sample in "abc"] == ["X y", "X y", "Z y"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample,clade,site\na,x,1\n", "line 1: no column is headed 'species'.*clade"),
        ("sample,species,site\na,x,1\nb,,2\n", "line 3: the sample b has no species"),
    ],
)
def test_bad_sample_sheets(text, message, tmp_path):
    (tmp_path / "sheet").write_text(text)
    with pytest.raises(InputError, match=message):
        read_sample_map(tmp_path / "sheet", "abc")


def test_trees_of_one_name_are_told_apart():
    scored = localpp.score(TRAPS / "same-name.nex", INPUTS / "species.tre", per_gene=True)
    assert scored.per_gene().gene.unique().tolist() == [f"tree_1:{n}" for n in range(1, 25)]


def test_copies_in_many_trees_look_like_gene_families(cli):
    status, _, err = cli(*SCORE, TRAPS / "two-copies.tre")
    assert (status, "gene families" in err, "ASTRAL-Pro" in err) == (1, True, True)


def test_three_species_have_one_tree(cli):
    words = ("-i", TRAPS / "three-species.tre", "-a", TRAPS / "three-species.map.txt")
    out = cli("infer", *words)[1]
    assert out == cli("score", *words, "-q", TRAPS / "three-species.species.tre")[1]
    assert len(re.findall(r"[ABC]:0\.\d+", out)) == 3


def test_a_search_survives_an_outgroup_that_is_no_clade(cli):
    status, out, err = cli("infer", "-i", CLEAN, "--outgroup", "Fus_gus,Kus_lus")
    assert (status, "not a clade" in err, out[:9]) == (0, True, "(Fus_gus,")
    found, expected = by_split(out), by_split(cli("infer", "-i", CLEAN)[1])
    assert found.keys() == expected.keys()
    assert np.allclose([found[s][1] for s in found], [expected[s][1] for s in found])
