"""A result writes itself, and is read back whole."""

import io
import re

import dendropy
import pytest

import localpp
from localpp.output.scored import read_table
from localpp.scoring.notes import ASYMMETRY_NOTE
from tests.localpp.output.test_figures import GENES, SPECIES


def awkward():
    """A polytomy, two samples of a species, names to quote, and notes of several sorts."""
    agreeing = "(((a,b),x),('c''s',d),(e,(é,(g,g2))));\n"
    lopsided = "(((a,b),x),('c''s',d),(é,(e,(g,g2))));\n"
    samples = {name: [name] for name in ("a", "b", "x", "c's", "d", "e", "é")} | {"g": ["g", "g2"]}
    species = io.StringIO("((a,b,x),('c''s',d),(e,(é,g)));")
    return localpp.score(io.StringIO(3 * agreeing + 9 * lopsided), species, samples=samples)


def in_substitutions(outgroup):
    return localpp.score(GENES, SPECIES, outgroup=outgroup, length_units="substitutions")


RESULTS = {
    "awkward": awkward,
    # No search could recover this rate: ML lengths do not depend on it.
    "rate": lambda: localpp.score(GENES, SPECIES, prior_rate=0.123456789, length_estimate="ml"),
    "leaf as outgroup": lambda: in_substitutions("Mus"),
    "clade as outgroup": lambda: in_substitutions(["Homo", "Pan"]),
    "no internal branch": lambda: localpp.infer(
        io.StringIO("((a,a2),(b,c));"), samples={"a": ["a", "a2"], "b": ["b"], "c": ["c"]}
    ),
    "misfit": lambda: localpp.calibrate(GENES, SPECIES, outgroup="Mus", sites=20, simulations=200),
}


def read_back(text, folder):
    (folder / "scored.nex").write_text(text, encoding="utf-8")
    return localpp.read_scored(folder / "scored.nex")


@pytest.mark.parametrize("name", RESULTS)
def test_nexus_is_read_back_whole(name, tmp_path):
    scored = RESULTS[name]()
    again = read_back(scored.to_nexus(), tmp_path)
    assert again.to_dataframe().equals(scored.to_dataframe())
    for attribute in ("prior_rate", "warnings", "quartet_score", "normalized_quartet_score"):
        assert getattr(again, attribute) == getattr(scored, attribute)
    assert (again.to_newick(2), again.to_nexus()) == (scored.to_newick(2), scored.to_nexus())
    assert name != "misfit" or "does not fit" in again.warnings[-1]


def test_values_are_read_and_not_worked_out_again(tmp_path):
    text = re.sub(r"polytomy_p=[^,]+", "polytomy_p=0.25", RESULTS["rate"]().to_nexus())
    assert set(read_back(text, tmp_path).table["polytomy_p"]) == {0.25}


def test_another_rate_changes_the_posteriors_and_keeps_the_notes(tmp_path):
    scored = awkward()
    read_back(scored.to_nexus(), tmp_path)
    table = read_table(tmp_path / "scored.nex", 4)
    known = table.has_values
    expected = localpp.local_posterior(scored.table.triple("f")[known], prior_rate=4)
    assert table.triple("pp")[known] == pytest.approx(expected)
    assert table.has_note(ASYMMETRY_NOTE).sum() == 1


def test_other_programs_get_the_notes():
    text = awkward().to_nexus()
    tree = dendropy.Tree.get(data=text, schema="nexus")
    assert tree.mrca(taxon_labels="ab").annotations.get_value("note") == "beside a polytomy"
    notes = re.findall(r'note="(.*?)"', text)
    assert any("gene flow" in note for note in notes)
    assert not set(":;,=") & set("".join(notes))  # at which ggtree's reader cuts the text


def test_without_our_block_the_rate_is_recovered(tmp_path):
    """As from an earlier release, or from a viewer that saved the tree again."""
    text = localpp.score(GENES, SPECIES, prior_rate=3).to_nexus()
    assert read_back(text.partition("begin localpp")[0], tmp_path).prior_rate == 3


@pytest.mark.parametrize("damage", [('"warnings"', '"warn'), ("0.5", '"half"'), ("}';\nend;", "")])
def test_a_damaged_block_is_refused(damage, tmp_path):
    trees, begin, block = awkward().to_nexus().partition("begin localpp")
    with pytest.raises(localpp.InputError, match=r"scored\.nex: its `localpp` block is damaged"):
        read_back(trees + begin + block.replace(*damage), tmp_path)


def test_plain_labels_are_no_result(tmp_path):
    with pytest.raises(localpp.InputError, match="no quartet frequencies"):
        read_back(awkward().to_newick(), tmp_path)
