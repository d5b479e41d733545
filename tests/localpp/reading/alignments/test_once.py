"""A folder of alignments never counts a locus twice, and says what it left out."""

import shlex
import shutil
import tracemalloc
from pathlib import Path

import pytest
from Bio.Seq import translate

from localpp import InputError, read_alignments
from tests.localpp.reading.alignments.conftest import (
    TAXA,
    contents,
    cut,
    joined,
    locus,
    nexus,
    write,
)

LOCI = {f"g{number}": locus(number) for number in (1, 2, 3, 10, 11)}


def write_all(pattern, change=dict):
    for name, rows in LOCI.items():
        write("run/" + pattern.format(name), change(rows))


def trimmed(rows):
    return {name: row[5:50] + row[60:] for name, row in rows.items()}


def unaligned(rows):
    return {name: row[place:] for place, (name, row) in enumerate(rows.items())}


def variable_sites(rows):
    columns = [column for column in zip(*rows.values(), strict=True) if len(set(column)) > 1]
    return dict(zip(rows, map("".join, zip(*columns, strict=True)), strict=True))


def translated(rows):
    return {name: translate(row) for name, row in rows.items()}


@pytest.mark.parametrize("pattern", ["{}.fasta", "{}/aligned.fa", "sub/{}_trimmed.aln.fa"])
def test_a_folder_a_glob_a_list_and_an_archive_give_the_loci_in_natural_order(pattern):
    write_all(pattern)
    write("run/notes.txt", "to do")
    archives = [shutil.make_archive("run", form, "run") for form in ("zip", "gztar")]
    files = [Path("run", pattern.format(name)) for name in LOCI]
    for source in ("run", "run/" + pattern.format("*"), files, files + files, *archives):
        assert list(contents(read_alignments(source)).items()) == list(LOCI.items())


@pytest.mark.parametrize(
    ("kept", "other", "change"),
    [
        ("{}.fasta", "{}.nex", nexus),
        ("{}.aln", "{}.fasta", unaligned),
        ("{}.fa.clipkit", "{}.fa", lambda rows: joined([rows, locus(0, 30)])),
        ("trimmed/{}.fa", "untrimmed/{}.fa", lambda rows: joined([locus(0, 30), rows])),
        ("{}.fa", "{}_pos3.fa", lambda rows: cut(rows, slice(2, None, 3))),
    ],
)
def test_the_aligned_or_trimmed_version_is_read(kept, other, change, caplog):
    write_all(kept)
    write_all(other, change)
    assert contents(read_alignments("run")) == LOCI
    assert "left out" in caplog.text or "codon positions" in caplog.text


@pytest.mark.parametrize("change", [trimmed, variable_sites, translated])
@pytest.mark.parametrize("kinds", [("{}.fna", "{}.faa"), ("a/{}.fa", "it's [b]/{}.fa")])
def test_other_versions_are_refused_and_each_offer_picks_one(kinds, change, caplog):
    write_all(kinds[0])
    write_all(kinds[1], change)
    with pytest.raises(InputError, match="same loci") as refusal:
        read_alignments("run")
    lines = str(refusal.value).splitlines()
    offers = [shlex.split(line.partition("sites: ")[2])[0] for line in lines if "sites: " in line]
    expected = [LOCI, {name: change(rows) for name, rows in LOCI.items()}]
    for rows in expected[1].values():
        rows.update({name: row.replace("*", "-") for name, row in rows.items()})
    assert [contents(read_alignments(offer)) for offer in offers] in (expected, expected[::-1])
    assert len(read_alignments(offers)) == 10
    assert "since you named it" in caplog.text


@pytest.mark.parametrize(
    "name",
    [
        lambda n: f"batch_{n // 6}/{n % 6}.fa",
        lambda n: f"chr{n // 4}_{n % 4}000.fa",
        lambda n: f"{('exon', 'intron')[n % 2]}-{n // 2}.fa",
        lambda n: f"g{n // 2}{('', '_trimmed')[n % 2]}.fa",
    ],
)
def test_different_loci_with_like_names_are_all_read(name):
    for number in range(12):
        write("run/" + name(number), locus(number, 60 + 40 * number))
    assert len(set(read_alignments("run").names)) == 12


@pytest.mark.parametrize(
    "whole",
    [
        joined(LOCI.values()),
        joined([LOCI["g10"], LOCI["g2"]]),
        nexus(joined(LOCI.values()), "charset x = 1-120; charset y = 121-.;"),
    ],
)
def test_a_file_that_joins_the_others_is_left_out(whole, caplog):
    write_all("{}.fa")
    write("run/everything", whole)
    assert contents(read_alignments("run")) == LOCI
    assert "joined together: run/everything" in caplog.text


def test_a_copy_is_left_out_whatever_its_name(caplog):
    write_all("{}.fa")
    write("run/rbcL.nex", nexus(dict(reversed(LOCI["g3"].items()))))
    assert contents(read_alignments("run")) == LOCI
    assert "run/rbcL.nex (as run/g3.fa)" in caplog.text


def test_files_of_codon_positions_are_joined():
    for place in range(3):
        write_all(f"{{}}_pos{place + 1}.fa", lambda rows, n=place: cut(rows, slice(n, None, 3)))
    found = contents(read_alignments("run"))
    assert list(found) == list(LOCI)
    assert found["g2"] == joined([cut(LOCI["g2"], slice(n, None, 3)) for n in range(3)])


def test_an_unaligned_locus_is_refused_and_an_empty_file_named(caplog):
    write_all("{}.fa")
    write("run/g4.fa", "")
    assert len(read_alignments("run")) == 5
    assert "left out, as empty or not FASTA" in caplog.text
    write("run/g4.fa", unaligned(locus(4)))
    with pytest.raises(InputError, match=r"g4\.fa: the sequences are not aligned"):
        read_alignments("run")


def test_what_is_left_out_is_said_once(caplog):
    for name, rows in LOCI.items():
        changes = {"Cus_dus": "N-?" * 40, "Lost": "", "Twin": rows["Aus_bus"]}
        write(f"run/{name}.fa", rows | changes | {"Eus_fus": "-" * 70 + rows["Eus_fus"][70:]})
    write("run/small.fa", dict(list(locus(7).items())[:3]) | {"Gus_hus": "-" * 120})
    assert read_alignments("run")[0].taxa == ["Aus_bus", *TAXA[2:], "Twin"]
    assert caplog.messages == [
        "read 5 loci of DNA, with 5 names and a median of 120 sites",
        "left out 11 sequences without data: Cus_dus (5), Lost (5), Gus_hus (1)",
        "left out 1 locus with under four sequences: small",
        "no locus is left with a sequence of Cus_dus, Lost",
        "kept 5 sequences identical to another, in 5 loci",
    ]
    assert "Eus_fus" in read_alignments("run", min_coverage=0.41)[0].taxa
    assert "Eus_fus" not in read_alignments("run", min_coverage=0.42)[0].taxa
    assert "5 sequences that are fragments: Eus_fus (5)" in caplog.text


def test_memory_does_not_grow_with_the_loci():
    rows, peaks = locus(1, 20_000), []
    for numbers in (range(60), range(60, 120)):
        for number in numbers:
            write(f"run/{number}.fa", cut(rows, slice(number, None)))
        archive = shutil.make_archive("run", "tar", "run")
        tracemalloc.start()
        read_alignments(archive)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 0.1 * 60 * 5 * 20_000
