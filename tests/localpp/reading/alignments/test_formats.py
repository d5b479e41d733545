"""Each format and layout gives the letters and names that were written."""

import io
import lzma
import tarfile

import numpy as np
import pytest
from Bio import AlignIO

from localpp import InputError, read_alignments
from localpp.reading.alignments.formats import parse_alignments
from localpp.reading.text import Text
from localpp.sequences.alphabets import DNA, PROTEIN
from tests.localpp.reading.alignments.conftest import (
    TAXA,
    contents,
    fasta,
    locus,
    nexus,
    rows_of,
    write,
)

ROWS = ["ACGTACGTACGT", "ACGTAC--ACGA", "TCGTACGTAC?T"]
AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"


def read(content, **keywords):
    return read_alignments(io.StringIO(content), **keywords)


@pytest.mark.parametrize(
    ("content", "first"),
    [
        (">a\nACGTACGTACGT\n>b\nACGTAC--ACGA\n>c\nTCGTACGTAC{AG}T\n", "a"),
        ("\n;old\n>a\r\nacgtac\r\ngtacgt\r\n\r\n >b\r\nACGTAC --ACGA\r\n>c\rTCGTACGTAC?T", "a"),
        ("3 12\na_long_name ACGTACGTACGT\nb ACGTAC--ACGA\nc\tTCGTAC GTAC?T\n", "a_long_name"),
        (
            " 3 12\nHomo sapieACGTACGTACGT\nb         ACGTAC--ACGA\nc         TCGTACGTAC?T\n",
            "Homo sapie",
        ),
        ("3 12\nHomo sapiens  ACGTACGTACGT\nb  ACGTAC--ACGA\nc  TCGTACGTAC?T\n", "Homo sapiens"),
        ("3 12 I\na ACGTAC\nb ACGTAC\nc TCGTAC\n\nGTACGT\n--ACGA\nGTAC?T\n", "a"),
        ("3 12\na ACGTAC\nb ACGTAC\nc TCGTAC\n\na GTACGT\nb --ACGA\nc GTAC?T\n", "a"),
        ("3 12\na ACGTAC\nGTACGT\nb ACGTAC\n--ACGA\nc TCGTAC\nGTAC?T\n", "a"),
        ("3 12\na\nACGTACGTACGT\nb\nACGTAC--ACGA\nc\nTCGTACGTAC?T\n", "a"),
        (
            "#NEXUS\nbegin data; dimensions ntax=3 nchar=12; format interleave matchchar=. gap=_;"
            "matrix [a; [b's]]\n'a;[b]' ACGTAC\nO'b ......\nc T.....\n\n"
            "'a;[b]' GTACGT\nO'b __...A\nc GTAC?T\n;end;",
            "'a;[b]'",
        ),
        (
            "#nexus\nBEGIN CHARACTERS;\nDIMENSIONS NCHAR = 12;\nMATRIX\n"
            "a\nACGTACGTACGT\nb\nACGTAC\n--ACGA\nc TCGTACGTAC?T;\nEND;",
            "a",
        ),
        (
            "CLUSTAL O(1.2.4)\n\n\na  ACGTAC 6\nb  ACGTAC 6\nc  TCGTAC 6\n    *****\n\n"
            "a  GTACGT\t12\nb  --ACGA\t10\nc  GTAC?T\t12\n     **\n",
            "a",
        ),
    ],
)
def test_every_layout_gives_the_same_alignment(content, first):
    (matrix,) = parse_alignments(Text("file", content.encode(), False))
    assert ([row.tobytes().decode() for row in matrix.letters], matrix.names[0]) == (ROWS, first)


@pytest.mark.parametrize("letters", ["ACGTACGTACGTACGTRY-", AMINO_ACIDS + "BZ-"])
@pytest.mark.parametrize(
    "form", ["fasta", "phylip", "phylip-sequential", "phylip-relaxed", "nexus", "clustal"]
)
def test_what_biopython_writes_is_read_as_it_reads_it(form, letters):
    for sites in (7, 50, 1234):
        alignment = AlignIO.read(io.StringIO(fasta(locus(sites, sites, letters))), "fasta")
        for record in alignment:
            record.annotations["molecule_type"] = "protein" if "E" in letters else "DNA"
        AlignIO.write(alignment, "locus", form)
        expected = {record.id: str(record.seq) for record in AlignIO.read("locus", form)}
        assert rows_of(read_alignments("locus")[0]) == expected


@pytest.mark.parametrize(("name", "loci"), [("fish", 489), ("dipsacales", 312), ("animals", 212)])
def test_real_loci_are_read_as_biopython_reads_them(shared, name, loci):
    path = shared / f"reference/alignments/{name}.tar.xz"
    found, expected = read_alignments(path), {}
    unknown = str.maketrans(dict.fromkeys("?X*" if name == "animals" else "?N", "-"))
    with tarfile.open(path) as archive:
        for item in filter(tarfile.TarInfo.isfile, archive):
            records = AlignIO.read(io.TextIOWrapper(archive.extractfile(item)), "fasta")
            rows = {record.id: str(record.seq).upper().translate(unknown) for record in records}
            expected[item.name.removeprefix(f"{name}/").removesuffix(".fasta")] = rows
    assert (len(found), contents(found)) == (loci, expected)
    if name == "fish":
        assert contents(read_alignments(path.with_name("fish.nex.xz"))) == expected


# Letters give the same likelihood in IQ-TREE 2.0.7 if they share a group. It refuses O in DNA, and
# the ! of a frameshift; later versions read both as unknown.
@pytest.mark.parametrize(
    ("alphabet", "groups"),
    [
        (DNA, {"A": "Aa", "T": "TUu", "AG": "Rr", "CGT": "B", "ACGT": "NnXO-?.~!"}),
        (PROTEIN, {"N": "Nn", "ND": "B", "QE": "Z", "IL": "J", AMINO_ACIDS: "XUO*-?.~!"}),
    ],
)
def test_letters_mean_what_they_do_in_iqtree(alphabet, groups):
    for states, letters in groups.items():
        rows = {name: row + letters for name, row in locus(1, 200, alphabet.letters).items()}
        (found,) = read(fasta(rows))
        allowed = alphabet.possible[found.codes[1, 200:]]
        assert found.alphabet is alphabet
        assert (allowed == np.isin(list(alphabet.letters), list(states))).all()


def test_only_nexus_has_sets_of_states_and_only_a_declared_dot_repeats(caplog):
    rows = dict(zip(TAXA, ["ACGT{AG}", "....(CT)", "..A..", ".....", "T...."], strict=True))
    plain = nexus(rows).replace("nchar=8", "nchar=5")
    declared = plain.replace("matrix", "format matchchar=.; matrix")
    assert list(rows_of(read(declared)[0]).values())[:3] == ["ACGTR", "ACGTY", "ACATR"]
    assert "dots" not in caplog.text
    assert list(rows_of(read(plain)[0]).values()) == ["ACGTR", "----Y", "--A--", "T----"]
    assert "dots were read as gaps" in caplog.text


def test_the_letters_tell_dna_from_protein_and_the_study_settles_a_doubt(caplog):
    write("a/1.fa", locus(1, 60, AMINO_ACIDS))
    write("a/2.fa", doubtful := locus(2, 12, "KDSAMG"))
    write("b/1.fa", locus(1, 60, "RY"))
    write("b/2.fa", doubtful)
    assert [found.alphabet for found in read_alignments("a")] == [PROTEIN, PROTEIN]
    assert [found.alphabet for found in read_alignments("b")] == [DNA, DNA]
    assert read_alignments("b", data="protein")[0].alphabet is PROTEIN
    assert "1 locus read as protein look like DNA" in caplog.text
    with pytest.raises(InputError, match=r"1\.fa: Aus_bus has '.' at site \d+, which is no base"):
        read_alignments("a", data="dna")


@pytest.mark.parametrize(
    ("headers", "names"),
    [
        ("a 300 bp|b [hit=1]|_R_c\tx|'d e'", "a|b|c|d e"),
        ("Aus bus COI|Cus dus|Eus fus 7|outgroup", "Aus bus|Cus dus|Eus fus|outgroup"),
        ("S 1 x|S 2 y|T 1|U 1", "S 1|S 2|T 1|U 1"),
        ("a|a|Mu\u0308s|b", "a|a|Müs|b"),
    ],
)
def test_a_header_gives_a_name(headers, names):
    content = "".join(f">{header}\nACGT\n" for header in headers.split("|"))
    assert list(read(content)[0].taxa) == names.split("|")


def test_a_taxon_has_one_name_in_all_loci():
    write("a/1.fa", dict(zip(["S 1", "S 2", "T 1", "U 1"], locus(1).values(), strict=False)))
    write("a/2.fa", dict(zip(["S 1", "V 1", "T 1", "U 1"], locus(2).values(), strict=False)))
    assert [found.taxa[0] for found in read_alignments("a")] == ["S 1", "S 1"]


def test_a_file_may_hold_several_loci(monkeypatch):
    loci = [locus(seed, 30 + seed) for seed in range(3)]
    lines = ["".join(f"{name}   {row}\n" for name, row in rows.items()) for rows in loci]
    ipyrad = "".join(f"{text}//   * -  |{7 + n}:chr1:5-9|\n" for n, text in enumerate(lines))
    phylip = "".join(f"5 {30 + n}\n{text}\n" for n, text in enumerate(lines))
    assert contents(read(ipyrad)) == dict(zip("789", loci, strict=True))
    assert contents(read(phylip)) == dict(zip("123", loci, strict=True))
    monkeypatch.setattr("localpp.reading.alignments.found._PIECE_BYTES", 100)
    assert contents(read_alignments([write("run.loci", ipyrad)] * 2)) == contents(read(ipyrad))
    assert len(read_alignments([io.StringIO(fasta(rows)) for rows in loci])) == 3
    with pytest.raises(InputError, match="ends inside a locus"):
        read(ipyrad[:-40])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (">a\nACGT\n>b\nAC\n>c\nACGT\n", "not aligned: b has 2 sites, and a has 4"),
        (">a\n>b\n", "no sites"),
        ("", "no sites"),
        (">a\nACGT\n>\nACGT\n", "sequence 2 has no name"),
        (">a\n" + "ACGT" * 9 + "\n>b\nACE" + "T" * 33, "b has 'E' at site 3, which is no base"),
        (">a\n0101\n>b\n0110\n", "neither DNA nor amino acids"),
        (">a\nACGT\n>b\nACGT\n", "four sequences"),
        ("3 12\na ACGT\n", "promises 3 sequences of 12 sites, but a has 4 sites"),
        ("#NEXUS begin data; dimensions nchar=5; matrix\na ACGT\n;", "NCHAR is 5, but a has 4"),
        ("#NEXUS begin data; dimensions ntax=2 nchar=4; matrix\na ACGT\n", "NTAX is 2.*it has 1"),
        ("#NEXUS begin data; dimensions nchar=1; format transpose; matrix\na A;", "transposed"),
        ("((a,b),c,d);", "looks like trees"),
        ("DNA, a = 1-30\n", "looks like partitions"),
    ],
)
def test_a_broken_alignment_is_refused(content, message):
    with pytest.raises(InputError, match=f"^text: .*{message}"):
        read(content)


@pytest.mark.parametrize("mode", ["w", "w:gz", "w:xz"])
def test_an_archive_that_was_cut_short_is_refused(mode):
    with tarfile.open("whole", mode) as archive:
        for seed in range(30):
            archive.add(write(f"g{seed}.fa", locus(seed)))
    assert len(read_alignments("whole")) == 30
    with open("whole", "r+b") as file:
        file.truncate(len(file.read()) // 2048 * 1024 or 1500)
    with pytest.raises(InputError, match="cut short"):
        read_alignments("whole")


def test_a_compressed_file_is_read():
    with lzma.open("g1.fasta.xz", "wt") as file:
        file.write(fasta(locus(1)))
    assert contents(read_alignments("g1.fasta.xz")) == {"g1": locus(1)}


def test_a_damaged_file_is_read_or_refused_but_never_crashes_the_reader():
    rng, rows = np.random.default_rng(0), locus(1, 12)
    lines = "".join(f"{name}  {row}\n" for name, row in rows.items())
    sets = "charset a = 1-6\\3 2-6\\3; charset b_pos3 = 3-6\\3; charset c = 7-.; charset d = a c;"
    matrix = nexus(rows, sets).replace("matrix", "format gap=_ matchchar=.; matrix")
    samples = fasta(rows), f"5 12\n{lines}", f"CLUSTAL\n\n{lines}", f"{lines}//  |0|\n" * 2, matrix
    marks, outcomes = [*"\n >;=-,\\'\"[]{}()|09é.", "", "99999999999999999999"], set()
    for sample in samples * 300:
        text = list(sample)
        for place in rng.integers(len(text), size=rng.integers(1, 4)):
            text[place] = rng.choice(marks)
        try:
            found = read("".join(text)[: rng.choice([None, rng.integers(len(text))])])
            outcomes |= {one.codes.shape == (len(one.taxa), one.sites) for one in found}
        except InputError as error:
            outcomes.add(str(error)[:4])
    assert outcomes == {True, "text"}
