"""A matrix is divided into loci that hold each site once."""

import pytest

from localpp import InputError, read_alignments
from tests.localpp.reading.alignments.conftest import contents, joined, locus, nexus, write

LOCI = {"a": locus(1, 30), "b": locus(2, 60), "c": locus(3, 31)}
MATRIX = joined(LOCI.values())
SETS = "charset a = 1-30; charset b = 31-90; charset c = 91-121;"
SPANS = (("a", 1, 30), ("b", 31, 90), ("c", 91, 121))


def by_position(line):
    return "".join(
        line.format(name, place + 1, f"{first + place}-{last}\\3")
        for name, first, last in SPANS
        for place in range(3)
    )


def divided(text):
    return read_alignments(write("all.fa", MATRIX), partitions=write("parts", text))


@pytest.mark.parametrize(
    "text",
    [
        "DNA, a = 1-30\nDNA, b = 31-90\nDNA, c = 91-121\n",
        "# mine\r\nGTR{1,2,1,1,2,1}+G, a=1 - 30\r\n\r\nb = 31-50, 51, 52-90 # two\r\nLG,c=91-121;",
        '"DNA"," a = 1-30"\nDNA;b = 31-90;;\nDNA\tc = 91-121\n,\n',
        by_position("DNA, {}_pos{} = {}\n"),
        by_position("DNA, {}_{} = {}\n").replace("\\", "/"),
        "DNA, a_12 = 1-30\\3, 2-30\\3\nDNA, a_3 = 3-30\\3\nDNA, b = 31-90\nDNA, c = 91-121",
        f"#nexus\nbegin sets; {SETS} charpartition mine = HKY:a, GTR:b c; end;",
        "#nexus\nbegin sets; CharSet 'a' = x.phy:DNA, 1-30; [charset z = 1-9;]\n"
        "charset * b = x.phy: 31-40\n41 42-90; charset c = x.phy: 91-.; end;",
    ],
)
def test_every_way_to_write_partitions_gives_the_loci(text, caplog):
    assert contents(divided(text)) == LOCI
    assert "WARNING" not in caplog.text


@pytest.mark.parametrize(
    "more",
    [
        "charset genome = 1-121;",
        "charset nuclear = a b; charset all = nuclear c;",
        "charset again = 31-90;",
        "charset stem = 40-45;",
        "charset b_exon1 = 31-60; charset b_exon2 = 61-90;",
        "charset unsure = 5-8 100-103;",
        "charset first = 1-.\\3; charset second = 2-.\\3; charset third = 3-.\\3;",
        "charset third = 3-30\\3 33-90\\3;",
        by_position("charset {}_pos{} = {};"),
        "charset x = 31-60; charset y = 61-90; charpartition loci = 1:a, 2:b, 3:c;",
    ],
)
def test_a_matrixs_other_charsets_are_no_loci(more):
    assert contents(read_alignments(write("all.nex", nexus(MATRIX, SETS + more)))) == LOCI


def test_partitionfinders_subsets_are_taken_apart():
    subsets = (", ".join(f"{first + n}-{last}\\3" for _, first, last in SPANS) for n in range(3))
    one, two, three = (subset.split(", ") for subset in subsets)
    groups = [[*one[:2], two[0]], [one[2], *two[1:]], three[:1], three[1:]]
    text = "".join(f"DNA, Subset{n} = {', '.join(group)}\n" for n, group in enumerate(groups))
    found = contents(divided(text))
    assert found == {f"sites_{first}-{last}": LOCI[name] for name, first, last in SPANS}


def test_blocks_of_codon_positions_are_one_locus():
    found = divided("a_pos1 = 1-10\na_pos2 = 11-20\na_pos3 = 21-30\nb = 31-90\nc = 91-121")
    assert contents(found) == LOCI


def test_sites_in_two_loci_or_in_none_are_reported(caplog):
    assert [one.sites for one in divided("atp8 = 1-34\natp6 = 31-90\nc = 91-100")] == [34, 60, 10]
    assert "4 sites stand in more than one of the loci atp8, atp6" in caplog.text
    assert "no locus holds 21 sites" in caplog.text


def test_a_matrix_may_mix_dna_and_protein():
    write("all.fa", joined([locus(1, 30), locus(2, 30, "ARNDCQEGHILKMFPSTWYV")]))
    found = read_alignments("all.fa", partitions=write("parts", "DNA, a=1-30\nWAG, b=31-60"))
    assert [one.alphabet.name for one in found] == ["dna", "protein"]


def test_the_charsets_of_one_locus_among_many_do_not_divide_it(caplog):
    for seed in range(4):
        write(f"loci/{seed}.nex", nexus(locus(seed), "charset core = 1-60; charset flank = 61-.;"))
    assert [one.sites for one in read_alignments("loci")] == [120] * 4
    assert "whatever its charsets" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1-30\nb = 31-122", "line 2: 31-122 goes beyond the matrix's 121 sites"),
        ("a = 0-30", "line 1: 0-30 is no range"),
        ("a = 30-1", "line 1: 30-1 is no range"),
        ("a\t1\t30", "line 1: expected 'DNA, name = 1-300'"),
        ("#nexus begin sets; charset a = b;", "charset a: 'b' is neither"),
        ("#nexus begin sets; charset a = a.fa: *; charset b = b.fa: *;", "files of their own"),
        ("", "no partition"),
    ],
)
def test_bad_partitions_are_refused(text, message):
    with pytest.raises(InputError, match=f"^parts.*{message}"):
        divided(text)
