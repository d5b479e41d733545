"""Figures of trees: what they show, and that they can be printed."""

import io
import re
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

import localpp
from evaluation.simulate.species import birth_death_tree
from localpp.output.drawing.pages import cut_into_pages, rows_of
from localpp.output.drawing.sketch import display_names, sketch
from localpp.output.drawing.view import CLADE_COLOURS, View
from localpp.output.scored import read_table
from localpp.trees.tree import Tree
from tests.oracles import DATA

EXAMPLE = DATA.parents[1] / "example"
GENES, SPECIES = EXAMPLE / "genes.tre", EXAMPLE / "species.tre"
SCORE = ("score", "-i", GENES, "-q", SPECIES)
MILLIMETRE = 72 / 25.4


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def scored():
    return localpp.score(GENES, SPECIES)


def plotted(cli, *options):
    """The pieces of text in the figure."""
    status, _, err = cli("plot", "-q", "scored.tre", "-o", "out.svg", *options)
    assert status == 0, err
    return [node.text for node in ElementTree.parse("out.svg").findall(".//{*}text")]


def texts(figure):
    return {text.get_text(): text for text in figure.axes[0].texts}


def random_tree(taxa):
    tree = birth_death_tree(taxa - 1, 1, 0, None, 1, np.random.default_rng(taxa))
    return localpp.score(tree, tree)


@pytest.mark.parametrize("form", [["-t", 2], ["--aster-labels"], ["--format", "nexus"]])
@pytest.mark.parametrize("scoring", [["-c", 5], ["-c", 0.02, "--length", "ml"], []])
def test_figures_and_power_show_the_values_of_the_tree_they_are_given(cli, form, scoring):
    cli(*SCORE, *scoring, *form, "-o", "scored.tre", "--table", "table.tsv")
    table, shown = pd.read_table("table.tsv"), read_table("scored.tre")
    for column in ("pp1", "pp2", "q3", "length", "length_low", "polytomy_p"):
        assert shown[column] == pytest.approx(list(table[column]), rel=2e-3, abs=1e-9)
    assert {f"{pp:.2f}" for pp in table.pp1} - {"1.00"} <= set(plotted(cli))
    again, direct = (
        pd.read_table(io.StringIO(cli("power", *source)[1]), dtype={"genes_needed": str})
        for source in (["-q", "scored.tre"], [*SCORE[1:], *scoring])
    )
    assert list(again.pp1) == pytest.approx(list(table.pp1), abs=1e-5)
    assert list(again.genes_needed) == list(direct.genes_needed)


def test_lambda_can_still_be_changed_on_purpose(cli, scored):
    cli(*SCORE, "-c", 5, "-t", 2, "-o", "scored.tre")
    found = read_table("scored.tre", 0.5)["pp1"]
    assert found == pytest.approx(list(scored.to_dataframe().pp1))


def test_depth_is_true_to_the_lengths_and_to_the_scale_bar(scored):
    axes = scored.plot(pies=False).axes[0]
    (((start, _), (end, _)),) = (line.get_xydata() for line in axes.lines)
    (units,) = (float(t.get_text().split()[0]) for t in axes.texts if "coalescent" in t.get_text())
    drawn = [b[0] - a[0] for a, b in axes.collections[0].get_segments() if a[1] == b[1]]
    lengths = sorted(length * units / (end - start) for length in drawn)
    assert lengths == pytest.approx(sorted(scored.to_dataframe().length))


@pytest.mark.parametrize("size", [{}, {"width": 60, "height": 70}, {"width": 200, "height": 250}])
def test_text_is_large_enough_inside_the_page_and_never_overlaps(scored, size):
    figure = scored.plot(label=["pp1", "gcf"], fold={"Apes": ["Homo", "Pongo"]}, **size)
    for name, inches in zip(("width", "height"), figure.get_size_inches(), strict=True):
        assert inches * 25.4 == pytest.approx(size.get(name, inches * 25.4))
    figure.set_dpi(600)
    boxes = [text.get_window_extent().padded(-4) for text in figure.axes[0].texts]
    assert min(text.get_fontsize() for text in figure.axes[0].texts) >= 6
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in (box.min, box.max))
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize("dots", [72, 100, 150])
@pytest.mark.parametrize("width", [100, 120])
def test_no_text_runs_off_a_picture_of_low_resolution(scored, width, dots):
    image = io.BytesIO()
    scored.plot(width=width).savefig(image, format="png", dpi=dots)
    image.seek(0)
    assert (imread(image)[:, -2:] == 1).all()


def test_a_size_that_cannot_hold_six_points_is_refused(scored):
    with pytest.raises(localpp.InputError, match=r"need a width of \d+ mm"):
        scored.plot(width=30, label="branch")
    with pytest.raises(localpp.InputError, match=r"needs a height of \d+ mm"):
        scored.plot(height=30)


def test_rooting_a_scored_tree_keeps_each_value_on_its_split(cli):
    cli(*SCORE, "-t", 2, "-o", "scored.tre")
    assert "root is arbitrary" in " ".join(plotted(cli))
    assert "root is arbitrary" not in " ".join(plotted(cli, "--outgroup", "Homo,Pan"))
    rescored = localpp.score(GENES, SPECIES, outgroup=["Homo", "Pan"]).table
    found = []
    for shown, view in (
        (read_table("scored.tre"), View(outgroup=["Homo", "Pan"], ladderize=True)),
        (rescored, View(ladderize=True)),
    ):
        nodes = sketch(shown, view, display_names(shown, view)).drawn()
        found.append(
            sorted((node.taxa, round(node.lengths.get("coalescent", 0), 9)) for node in nodes)
        )
    assert found[0] == found[1]


def test_names_subtrees_and_folds(cli):
    cli(*SCORE, "-t", 2, "-o", "scored.tre")
    Path("names.csv").write_text('new;old\n"Homo_sapiens; $1$ <b>";Homo\nPan troglodytes;Pan\n')
    words = plotted(cli, "--rename", "names.csv", "--italic", "--subtree", "Homo", "Gorilla")
    assert {"Homo sapiens; $1$ <b>", "Pan troglodytes", "Gorilla"} <= set(words)
    assert "Pongo" not in words
    assert re.search(r"italic[^>]*>Gorilla", Path("out.svg").read_text())
    words = plotted(cli, "--fold", "Great apes=Homo,Pongo", "--fold", "Cebids", "Cebus", "Saimiri")
    assert {"Great apes (4 taxa)", "Cebids (2 taxa)", "Hylobates"} <= set(words)
    assert "Gorilla" not in words


def test_a_clade_has_its_colour_unless_a_smaller_one_has_another(scored):
    shown = texts(scored.plot(colour={"Us": "Homo", "Apes": ["Homo", "Pongo"]}))
    colours = [shown[name].get_color() for name in ("Homo", "Pan", "Pongo", "Papio")]
    assert colours == [*CLADE_COLOURS[:2], CLADE_COLOURS[1], "black"]
    assert {"Us", "Apes"} <= shown.keys()


def test_ladderizing_puts_the_larger_clade_first(scored):
    names = sorted(texts(scored.plot(ladderize=True)).values(), key=lambda t: t.get_position()[1])
    order = [t.get_text() for t in names if t.get_text() in ("Gorilla", "Pongo", "Papio", "Mus")]
    assert order == ["Gorilla", "Pongo", "Papio", "Mus"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--subtree", "Homo", "Gorila"], "did you mean Gorilla"),
        (["--fold", "All=Homo,Mus"], "holds all that is drawn"),
        (["--colour", "All=Homo,Mus"], "holds all that is drawn"),
        (["--colour", "A=Homo,Gorilla", "--colour", "B=Pan,Gorilla"], "are the same clade"),
        (["--intervals", "--cladogram"], "have none"),
        (["--circular"], "ending in .html"),
        (["--label", "gcf"], "--values adds those of a table"),
        (["--length-units", "calibrated"], "localpp calibrate"),
        (["--width", "7"], "millimetres"),
        (["--collapse", "33"], "need the gene trees"),
        (["--rename", SPECIES], "names no taxon"),
    ],
)
def test_what_cannot_be_drawn_is_explained(cli, options, message):
    cli(*SCORE, "-t", 2, "-o", "scored.tre")
    status, _, err = cli("plot", "-q", "scored.tre", "-o", "out.pdf", *options)
    assert (status, message in err, Path("out.pdf").exists()) == (1, True, False)


def test_any_column_of_a_table_is_a_label(cli):
    cli(*SCORE, "-o", "scored.tre", "--table", "table.csv")
    table = pd.read_csv("table.csv")
    table.assign(clade=["=x", *"abcdefgh"]).iloc[::-1].to_csv("table.csv", index=False)
    words = plotted(cli, "--values", "table.csv", "--label", "clade", "decisive_genes")
    assert f"=x/{table.decisive_genes[0]:.0f}" in words


@pytest.mark.parametrize("form", [["-t", 2], ["--aster-labels"], ["--format", "nexus"]])
def test_the_scale_bar_names_the_unit_of_the_trees_own_lengths(cli, form):
    units = ("--outgroup", "Mus", "--length-units", "substitutions")
    cli(*SCORE, *units, *form, "-o", "scored.tre")
    words = " ".join(plotted(cli))
    assert ("substitutions a site" in words, "placeholders" in words) == (True, False)
    words = " ".join(plotted(cli, "--length-units", "coalescent"))
    assert ("coalescent unit" in words, "placeholders" in words) == (True, True)
    cli(
        "calibrate",
        *SCORE[1:],
        *units[:2],
        "--sites",
        "inf",
        "--simulations",
        200,
        *form,
        "-o",
        "scored.tre",
    )
    assert ", calibrated" in " ".join(plotted(cli))


def test_a_tree_that_does_not_say_its_units_gets_none(cli):
    cli(*SCORE, "--outgroup", "Mus", "--length-units", "substitutions", "-o", "scored.tre")
    assert "units of the tree's file" in " ".join(plotted(cli))
    assert "substitutions a site" in " ".join(plotted(cli, "--length-units", "substitutions"))
    cli(*SCORE, "--terminal-length", 1, "-o", "scored.tre")
    assert "placeholders" in " ".join(plotted(cli))


@pytest.mark.parametrize("shape", ["random", "ladder", "star"])
def test_pages_hold_every_taxon_once(shape):
    names = [f"t{number}" for number in range(500)]
    ladder = [names[0], *(item for name in names[1:] for item in (name, 2))]
    tree = {"ladder": Tree(ladder), "star": Tree([*names, 500])}.get(shape)
    shown = (
        localpp.score(Tree(ladder).to_set(), tree.to_set()) if tree else random_tree(500)
    ).table
    pages = cut_into_pages(sketch(shown, View(), display_names(shown, View())), 12)
    tips = [node for page in pages for node in page.drawn() if not node.drawn_children]
    assert sorted(tip.name for tip in tips if not tip.children) == sorted(shown.tree.taxa)
    pointers = sorted(int(re.match(r"Page (\d+)", tip.name)[1]) for tip in tips if tip.children)
    assert pointers == list(range(2, len(pages) + 1))
    assert max(map(rows_of, pages)) <= 12


def test_a_large_tree_is_cut_into_pages_of_the_stated_size_with_text_as_text(cli):
    Path("scored.tre").write_text(random_tree(40).to_newick(2))
    size = ("--width", 100, "--height", 80)
    assert "cut into" in cli("plot", "-q", "scored.tre", "-o", "out.pdf", *size)[2]
    pdf = Path("out.pdf").read_bytes()
    boxes = re.findall(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+)", pdf)
    plotted(cli, *size)
    assert len(boxes) == len(list(Path().glob("out*.svg"))) > 1
    assert np.allclose(np.array(boxes, float), [100 * MILLIMETRE, 80 * MILLIMETRE])
    assert (b"/FontFile2" in pdf, b"/Type3" in pdf) == (True, False)


def test_a_smaller_figure_removes_the_later_pages_of_the_last_but_no_other_file(cli):
    Path("scored.tre").write_text(random_tree(20).to_newick(2))
    plotted(cli, "--height", 60)
    pages = len(list(Path().glob("out*.svg")))
    Path(f"out.page{pages + 1}.svg").write_text("<svg/>")
    plotted(cli)
    assert pages > 2
    assert {path.name for path in Path().glob("out*")} == {"out.svg", f"out.page{pages + 1}.svg"}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is full")
def test_a_full_disk_is_an_error_that_names_the_figure(cli):
    Path("out.pdf").symlink_to("/dev/full")
    status, _, err = cli("plot", *SCORE[1:], "-o", "out.pdf")
    assert (status, "out.pdf: cannot write it: No space" in err) == (1, True)


@pytest.mark.filterwarnings("error")
def test_lengths_at_the_ends_of_floating_point_are_refused_or_drawn_as_none(cli):
    Path("scored.tre").write_text("((A,B)0.9:1e-320,(C,D)0.8:1e-320,E);")
    assert "0.9" in plotted(cli)
    Path("scored.tre").write_text("(((A,B)0.9:1e308,C)0.8:1e308,D,E);")
    assert "length 1e+308" in cli("plot", "-q", "scored.tre", "-o", "out.svg")[2]
    Path("genes.tre").write_text(re.sub(r":[\d.]+,", ":1e306,", GENES.read_text(), count=1))
    units = ("--outgroup", "Mus", "--length-units", "substitutions")
    err = cli("score", "-i", "genes.tre", "-q", SPECIES, *units)[2]
    assert "tree 1: a branch has the impossible length 1e+306" in err


@pytest.mark.filterwarnings("error")
def test_letters_that_no_font_has_get_one_plain_warning(cli):
    Path("scored.tre").write_text("((智人,\U0010fff0)0.9:1,(C,D)0.8:1,E);", encoding="utf-8")
    status, _, err = cli("plot", "-q", "scored.tre", "-o", "out.pdf")
    assert (status, err.count("warning"), "no font" in err) == (0, 1, True)


def test_python_draws_into_given_axes_and_in_notebooks(scored):
    figure = Figure(figsize=(8, 4))
    left, right = figure.subplots(1, 2)
    assert scored.plot(right) is figure
    assert (len(left.texts), "Gorilla" in {text.get_text() for text in right.texts}) == (0, True)
    assert scored._repr_png_()[:4] == scored.plot()._repr_png_()[:4] == b"\x89PNG"
    scored.plot().savefig("own.svg")
    assert ">Gorilla</text>" in Path("own.svg").read_text()


@pytest.mark.parametrize(
    "text",
    [
        "Homo\tHomo sapiens\nPan\t\n",
        "Homo Homo sapiens\n",
        "Our names\n\nid,name,source\r\nHomo,Homo\x1bsapiens,GenBank\r\n",
    ],
)
def test_names_in_the_forms_that_people_write(cli, text):
    cli(*SCORE, "-t", 2, "-o", "scored.tre")
    Path("names.txt").write_text(text)
    assert {"Homo sapiens", "Pan"} <= set(plotted(cli, "--rename", "names.txt"))


def test_of_a_bootstraps_trees_the_main_one_is_drawn(cli):
    cli(
        "infer",
        "-i",
        GENES,
        "--gene-only",
        "-r",
        4,
        "-t",
        2,
        "-o",
        "scored.tre",
        "--table",
        "b.tsv",
    )
    shown, table = read_table("scored.tre"), pd.read_table("b.tsv")
    assert list(shown["label"]) == list(table.bootstrap)
    assert shown["length"] == pytest.approx(list(table.length))
