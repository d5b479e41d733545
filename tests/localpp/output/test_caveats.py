"""What is doubtful about a result is said by whatever is made of it."""

import io

import dendropy
import pandas as pd
import pytest

import localpp
from localpp.output.annotation import aster_newick
from localpp.output.scored import read_table
from localpp.scoring.notes import MISFIT
from tests.localpp.output.test_figures import EXAMPLE, GENES, SPECIES, texts

FORMS = {
    "default": lambda tree: tree.to_newick(),
    "full": lambda tree: tree.to_newick(2),
    "posteriors": lambda tree: tree.to_newick(4),
    "aster": lambda tree: aster_newick(tree.table, None),
    "nexus": lambda tree: tree.to_nexus(),
}


def calibrated(genes, sites):
    return localpp.calibrate(genes, SPECIES, outgroup="Mus", sites=sites, simulations=200)


@pytest.fixture(scope="module")
def misfit():
    """Its loci have 100 sites."""
    return calibrated(EXAMPLE / "short-loci.tre", 400)


def words(figure):
    return " ".join(texts(figure))


@pytest.mark.parametrize("form", FORMS)
def test_a_misfit_keeps_its_values_notes_and_verdict_in_each_form(misfit, form, tmp_path):
    (path := tmp_path / "tree").write_text(FORMS[form](misfit))
    back = localpp.read_scored(path)
    assert not misfit.fits
    assert list(back.table["note"]) == list(misfit.table["note"])
    for name in ("q2", "pp1", "length", "length_calibrated", "length_calibrated_high"):
        assert back.table[name] == pytest.approx(misfit.table[name], rel=1e-8)
    assert any("does not fit" in warning for warning in back.warnings)
    assert "The calibration does not fit" in words(back.plot())


def test_another_reader_finds_the_same_labels_and_lengths_and_the_verdict(misfit):
    tree = dendropy.Tree.get(data=misfit.to_newick(), schema="newick")
    nodes = [node for node in tree.internal_nodes() if node.label]
    assert sorted(node.edge.length for node in nodes) == sorted(misfit.table["length_calibrated"])
    assert sorted(float(node.label) for node in nodes) == sorted(misfit.table["pp1"].round(2))
    assert tree.seed_node.annotations.get_value("calibration") == "does_not_fit"


def test_a_tree_that_was_reordered_keeps_the_verdict_but_no_value_on_a_wrong_branch(
    misfit, tmp_path, caplog
):
    (path := tmp_path / "tree").write_text(misfit.to_newick().replace("Homo,Pan", "Pan,Homo"))
    table = read_table(path)
    assert (table.is_misfit, "q2" in table, "was edited" in caplog.text) == (True, False, True)


def test_every_row_and_every_picture_of_a_misfit_says_so(misfit, cli, tmp_path):
    assert misfit.to_dataframe().note.str.contains(MISFIT).all()
    assert "does not fit" in misfit.plot_lengths().get_suptitle()
    (tree := tmp_path / "tree").write_text(misfit.to_newick())
    assert "does not fit" in cli("plot", "-q", tree, "-o", tmp_path / "tree.html")[2]
    assert 'role="alert">The calibration does not fit' in (tmp_path / "tree.html").read_text()


def test_a_calibration_that_fits_is_not_called_a_misfit():
    fitting = calibrated(GENES, float("inf"))
    assert fitting.fits
    assert "calibration=fits:" in fitting.to_newick()
    assert "not fit" not in words(fitting.plot())


def test_a_bound_has_an_arrowhead_and_a_note_its_sign():
    genes = "((A,B),C,(D,E));\n" * 5 + "((A,B),D,(C,E));\n"
    scored = localpp.score(io.StringIO(genes), io.StringIO("((A,B),C,(D,E));"))
    figure = scored.plot(pies=False, label="none")
    assert len(figure.axes[0].collections[2].get_paths()) == 1  # no gene parts A from B
    assert [text.get_text() for text in figure.axes[0].texts].count("*") == 2
    assert "only from below" in words(figure)
    assert "Few genes" in words(figure)


def test_intervals_are_true_to_the_scale_of_the_branches():
    scored = localpp.score(GENES, SPECIES)
    lines, *_, bars = scored.plot(intervals=True, pies=False).axes[0].collections
    branches = {a[1]: (a[0], b[0]) for a, b in lines.get_segments() if a[1] == b[1]}
    drawn = pd.DataFrame(
        [(*branches[a[1]], a[0], b[0]) for a, b in bars.get_segments()],
        columns=["start", "length", "length_low", "length_high"],
    )
    drawn = drawn.sort_values("length", key=lambda ends: ends - drawn.start)
    is_whole = (drawn.length_high < drawn.length_high.max()).to_numpy()  # the rest are cut off
    drawn = drawn.sub(drawn.pop("start"), axis=0)
    table = scored.to_dataframe()[drawn.columns].astype(float).sort_values("length")
    scale = drawn.length.sum() / table.length.sum()
    assert is_whole.sum() > 4
    assert drawn.to_numpy()[is_whole] == pytest.approx(scale * table.to_numpy()[is_whole])
