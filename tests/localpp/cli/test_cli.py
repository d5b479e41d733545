"""The `localpp` command as its users meet it."""

import csv
import io
import math
import os
import pty
import re
import subprocess
import sys
import time
from pathlib import Path

import dendropy
import pytest
from matplotlib.image import imread

import localpp
from localpp.base import parallel
from localpp.compiling import modes
from tests.oracles import by_split, fields, parsed, read

# Around (a,b): 20 genes for the branch, 12 for b with c, and 8 for a with c.
GENES = "(((a,b),c),d,e);\n" * 20 + "(((b,c),a),d,e);\n" * 12 + "(((a,c),b),d,e);\n" * 8
SPECIES = "(((a,b),c),(d,e));"
FILES = ("-i", "genes.tre", "-q", "species.tre")
AB = frozenset("cde")


@pytest.fixture(autouse=True)
def _files(tmp_path):
    (tmp_path / "genes.tre").write_text(GENES)
    (tmp_path / "species.tre").write_text(SPECIES)


def rows(path, separator="\t"):
    return list(csv.DictReader(io.StringIO(Path(path).read_text()), delimiter=separator))


@pytest.mark.parametrize(
    ("level", "label"),
    [
        (1, "50"),
        (3, "0.95"),
        (4, "[pp1=0.95;pp2=0.03;pp3=0.02]"),
        (8, "[q1=0.5;q2=0.3;q3=0.2]"),
        (10, "0.06081"),
    ],
)
def test_annotation_levels(level, label, cli):
    """The labels are those that ASTRAL 5.7.8 gives."""
    _, out, err = cli("score", *FILES, "--branch-annotate", level)
    assert by_split(out)[AB] == (label, pytest.approx(-math.log(1.5 * (1 - 20 / 41))))
    assert "Final quartet score is: 160" in err


def test_the_default_level_and_the_rooting(cli):
    assert cli("score", *FILES)[1] == cli("score", *FILES, "-t", 3)[1]
    assert cli("score", *FILES, "-t", 0)[1] == SPECIES + "\n"
    assert cli("score", *FILES, "-t", 0, "--outgroup", "a,b")[1] == "((a,b),(c,(d,e)));\n"
    assert (
        "no branch of the species tree separates" in cli("score", *FILES, "--outgroup", "a", "d")[2]
    )


@pytest.mark.parametrize(
    ("level", "shown"), [(16, localpp.local_posterior((20, 12, 8))[1]), (32, 0.3)]
)
def test_freq_quad(level, shown, cli):
    cli("score", *FILES, "-t", level, "-o", "out.tre")
    node, topology, split, *numbers = Path("freqQuad.csv").read_text().splitlines()[1].split("\t")
    assert (node, topology, split) == ("N0", "t2", "{b}|{c}#{a}|{d, e}")
    assert list(map(float, numbers)) == pytest.approx([shown, 12, 40])
    assert "(a,b)N0'[pp1=" in Path("out.tre").read_text()


def test_lambda_and_gene_repeats(cli):
    label, length = by_split(cli("score", *FILES, "-t", 2, "--lambda", 2, "--generepeat", 4)[1])[AB]
    assert fields(label)["pp1"] == pytest.approx(
        localpp.local_posterior((5, 3, 2), prior_rate=2)[0]
    )
    assert length == pytest.approx(max(0, -math.log(1.5 * (1 - 5 / 14))))
    _, out, err = cli("score", *FILES, "-c", "auto")
    assert cli("score", *FILES, "-c", re.search(r"estimated as (\S+)", err)[1])[1] == out


def test_several_species_trees(cli):
    Path("species.tre").write_text(SPECIES + "(((b,c),a),(d,e));")
    _, out, err = cli("score", *FILES, "--table", "t.tsv")
    assert len(out.splitlines()) == 2
    assert re.search("species tree 2: 1 branch has an alternative topology", err)
    assert [row["tree"] for row in rows("t.tsv")] == list("1122")


def test_tables_spell_out_topologies_and_name_genes(cli):
    Path("genes.tre").write_text("=cmd (((a,b),c),d,e);\nSEPT2 (((b,c),a),d,e);\n")
    cli("score", *FILES, "--table", "t.csv", "--per-gene", "g.tsv")
    row = rows("t.csv", ",")[0]
    assert [row[name] for name in ("left", "right", "sister", "others")] == [
        "{a}",
        "{b}",
        "{c}",
        "{d, e}",
    ]
    assert (row["topology2"], row["f2"], row["note"]) == ("(b, c) | (a, d+1)", "1", "few genes")
    own = [list(line.values()) for line in rows("g.tsv") if line["branch"] == row["branch"]]
    assert own == [["'=cmd", row["branch"], *"100"], ["'SEPT2", row["branch"], *"010"]]


def test_nexus_fields_and_placeholder_lengths(cli):
    out = cli("score", *FILES, "--format", "nexus", "--terminal-length", 0.5)[1]
    tree = dendropy.Tree.get(data=out, schema="nexus")
    assert float(tree.mrca(taxon_labels="ab").annotations.get_value("q2")) == 0.3
    assert {leaf.edge.length for leaf in tree.leaf_nodes()} == {0.5}
    trees = cli("score", *FILES, "--format", "nexus")[1].partition("begin localpp")[0]
    assert trees.count(":") == 8  # every node but the root


def test_the_api_takes_and_gives_dendropy_trees():
    tree = localpp.score(
        dendropy.TreeList.get(data=GENES, schema="newick"), parsed(SPECIES)
    ).to_dendropy()
    tree.is_rooted = True
    assert tree.mrca(taxon_labels="ab").annotations.get_value("f3") == 8


@pytest.mark.parametrize(
    ("genes", "options", "message"),
    [
        (GENES.upper(), [], "differ in letter case"),
        (GENES + "(a,b,c);(a,b);", [], "skipped 2 trees"),
        (GENES.replace("e)", "(e,z))"), ["--prune"], "pruned from the gene trees: z"),
        (GENES, ["--collapse", 33], "no support values"),
        (GENES.replace("),", ")90,"), ["--collapse", 0.33], "did you mean 33?"),
    ],
    ids=range(5),
)
def test_notes_leave_the_result_alone(genes, options, message, cli):
    expected = cli("score", *FILES)[1]
    Path("genes.tre").write_text(genes)
    _, out, err = cli("score", *FILES, *options)
    assert out == expected
    assert message in err


def test_warnings_about_absent_taxa_and_the_scale_of_supports(cli):
    Path("species.tre").write_text("(((a,b),c),(d,(e,z)));")
    assert "no gene tree has z" in cli("score", *FILES)[2]
    Path("genes.tre").write_text(GENES.replace("),", ")0.9,"))
    assert "did you mean 0.33?" in cli("score", *FILES, "--collapse", 33)[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "genes.tre"], "one of the inputs"),
        (["-o", "link.tre"], "one of the inputs"),
        (["-o", "old.tre", "--table", "old.tre"], "two outputs"),
        (["-o", "old.tre", "--table", "absent/t.tsv"], "folder does not exist"),
        (["-o", "old.tre", "--outgroup", "z"], "not in the species tree"),
        (["-o", "old.tre", "-c", "nan"], "lambda"),
        (["-o", "old.tre", "-i", "absent.tre"], "absent.tre: No such file"),
    ],
)
def test_a_refusal_changes_no_file(options, message, cli, tmp_path):
    Path("old.tre").write_text("kept")
    Path("link.tre").symlink_to("species.tre")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, out, err = cli("score", *FILES, *options)
    assert (status, out) == (1, "")
    assert message in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_infer_annotates_the_best_tree(cli):
    assert by_split(cli("infer", "-i", "genes.tre", "-t", 1)[1])[AB][0] == "50"


@pytest.mark.parametrize("options", [[], ["--bars"], ["--ids", "--cladogram"]])
def test_plots(options, cli):
    cli("score", *FILES, "-t", 2, "-o", "scored.tre")
    for name in ("out.pdf", "out.svg", "out.png"):
        assert cli("plot", "-q", "scored.tre", "-o", name, *options)[0] == 0
    assert Path("out.pdf").read_bytes().startswith(b"%PDF")
    assert "0.95</text>" in Path("out.svg").read_text()
    assert imread("out.png").std() > 0.02


def test_plots_keep_names_as_text_and_check_ids(cli):
    Path("species.tre").write_text("(('$\\x$<b>',b),(c,d));")
    files = ("-i", "species.tre", "-q", "species.tre", "-o", "out.svg")
    cli("plot", *files)
    assert "$\\x$&lt;b&gt;</text>" in Path("out.svg").read_text()
    assert "no branch with values has the id b1" in cli("plot", *files, "--bars", "b1")[2]


def test_power_from_a_length_or_a_tree(cli):
    length = -math.log(1.5 * (1 - 20 / 41))
    needed = str(localpp.genes_needed(length, posterior=0.99))
    assert cli("power", "-l", length, "--posterior", 0.99)[1].split()[-1] == needed
    cli("power", *FILES, "--posterior", 0.99, "-o", "power.tsv")
    assert rows("power.tsv")[0]["genes_needed"] == needed


@pytest.mark.parametrize("weight", ["none", "support"])
def test_a_real_process_reads_standard_input_and_imports_little(tmp_path, weight):
    genes = GENES.replace("),", ")90,")
    options = {"weight": weight, "normalization": "wastral"}
    expected = localpp.score(
        read(genes), read(SPECIES), **options
    ).to_newick()  # and fills the cache
    done = subprocess.run(
        [
            sys.executable,
            "-X",
            "importtime",
            "-m",
            "localpp",
            "score",
            "-i",
            "-",
            "-q",
            tmp_path / "species.tre",
            *(f"--{name}={value}" for name, value in options.items()),
        ],
        input=genes,
        capture_output=True,
        text=True,
        cwd=Path(localpp.__file__).parents[1],
    )
    assert done.stdout == expected + "\n"
    unneeded = "pandas|dendropy|matplotlib|evaluation"
    if modes.current == modes.Mode.SHORTCUTS and sys.platform == "linux":
        unneeded += "|numba"
    assert not re.search(rf"\| +({unneeded})\n", done.stderr)


def test_progress_shows_on_a_terminal_only(cli, monkeypatch):
    monkeypatch.setattr(parallel, "_QUIET_SECONDS", 0)
    assert "Counting" not in cli("score", *FILES)[2]
    screen, device = pty.openpty()
    with open(device, "w") as terminal, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        cli("score", *FILES)
        assert b"Counting quartets" in os.read(screen, 10_000)
    os.close(screen)
    parallel.want_progress(False)


@pytest.mark.parametrize("shown", [["--table", "t.tsv"], ["--format", "nexus"]])
def test_the_asymmetry_test_comes_with_its_warning(shown, cli):
    Path("genes.tre").write_text(GENES + "(((b,c),a),d,e);\n" * 20)
    _, out, err = cli("score", *FILES, "--quiet", *shown)
    assert "no proof of gene flow" in err
    assert "no proof of gene flow" in (rows("t.tsv")[0]["note"] if "t.tsv" in shown else out)
    assert "gene flow" not in cli("score", *FILES)[2]


def test_the_example_equals_the_checkouts_and_overwrites_nothing(cli):
    checkout = Path(__file__).parents[3] / "example"
    expected = cli("score", "-i", checkout / "genes.tre", "-q", checkout / "species.tre")[1]
    assert cli("example")[0] == 0
    _, out, err = cli("score", "-i", "localpp-example/genes", "-q", "localpp-example/species.tre")
    assert (out, "120 genes, 12 species" in err) == (expected, True)
    assert "read 120 loci of DNA" in cli("estimate", "--alignments", "localpp-example/loci")[2]
    status, _, err = cli("example", ".")
    assert (status, "will not be overwritten" in err) == (1, True)
    assert (Path("species.tre").read_text(), Path("genes").exists()) == (SPECIES, False)


def test_the_file_behind_standard_input_is_not_overwritten(cli, monkeypatch):
    with Path("genes.tre").open() as genes:
        monkeypatch.setattr(sys, "stdin", genes)
        status, _, err = cli("score", "-i", "-", "-q", "species.tre", "-o", "genes.tre")
    assert (status, "one of the inputs" in err, Path("genes.tre").read_text()) == (1, True, GENES)


def test_termination_while_writing_leaves_no_partial_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkfifo("table.tsv")  # which nobody reads, so the command waits with its tree half in place
    words = ["score", *FILES, "-o", "out.tre", "--table", "table.tsv"]
    with subprocess.Popen([sys.executable, "-m", "localpp", *words]) as process:
        while process.poll() is None and not list(Path().glob(".partial*")):
            time.sleep(0.02)
        process.terminate()
    assert process.returncode == 143
    assert sorted(os.listdir()) == ["genes.tre", "species.tre", "table.tsv"]
