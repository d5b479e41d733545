"""From alignments to gene trees and species trees, on the command line and in Python."""

import io
import os
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import localpp
from localpp.api import estimating
from localpp.estimation import checkpoint
from tests import oracles

SPECIES = "(((a:2,b:2):2,c:4):2,((d:2,e:2):2,f:4):2);"
MODEL = localpp.SubstitutionModel([0.25] * 4, [1] * 6, 1.0)
ESTIMATE = "estimate", "--alignments", "loci", "-o", "genes.tre", "--table", "loci.tsv"


def simulated(genes=12, **keywords):
    trees = localpp.simulate_gene_trees(io.StringIO(SPECIES), genes, rates=0.01, seed=1, **keywords)
    return list(localpp.simulate_alignments(trees, 400, model=MODEL, seed=1))


def write(loci):
    Path("loci").mkdir(exist_ok=True)
    for locus in loci:
        Path(f"loci/g{locus.name}.fa").write_text(locus.to_fasta())
    Path("true.tre").write_text(SPECIES)


def splits(text):
    return {side for side in oracles.by_split(text) if 1 < len(side) < 5}


@pytest.fixture
def loci(cli):
    write(found := simulated())
    return found


@pytest.fixture
def calls(monkeypatch):
    """The loci that are estimated. It interrupts the run once they number `stop_at`."""

    class Calls(list):
        stop_at = None

    made, real = Calls(), estimating.estimate_locus

    def estimate_locus(alignment, *settings):
        if len(made) == made.stop_at:
            made.stop_at = None
            raise KeyboardInterrupt
        made.append(alignment.name)
        return real(alignment, *settings)

    monkeypatch.setattr(estimating, "estimate_locus", estimate_locus)
    return made


def test_the_table_describes_each_tree_in_its_order(cli, loci):
    rows = {"a": "AACCGT-N", "b": "AACCGTAA", "c": "ACACGAAA", "d": "ACAGRAAC", "e": "--------"}
    Path("loci/=g0.fa").write_text("".join(f">{name}\n{row}\n" for name, row in rows.items()))
    assert cli(*ESTIMATE)[0] == 0
    table, trees = pd.read_csv("loci.tsv", sep="\t"), localpp.read_trees("genes.tre")
    assert list(table.locus) == ["'=g0", *(f"g{n}" for n in range(1, 13))]
    assert list(table.iloc[0, 1:6]) == [4, 8, "dna", 2 / 32, 3]
    lengths = [np.nansum(trees.lengths[trees.span(tree)]) for tree in range(len(trees))]
    assert list(table.tree_length) == pytest.approx(lengths)
    found = localpp.estimate(localpp.read_alignments("loci"))
    assert found.to_newick() == Path("genes.tre").read_text()
    assert list(found.to_dataframe().columns) == list(table.columns)
    assert pickle.loads(pickle.dumps(found)).to_newick() == found.to_newick()
    assert sorted(os.listdir()) == ["genes.tre", "loci", "loci.tsv", "true.tre"]


def test_a_locus_has_one_tree_on_any_threads_and_among_any_others(cli, loci):
    one, three = (cli("estimate", "--alignments", "loci", "-T", n)[1] for n in (1, 3))
    assert one == three
    assert cli("estimate", "--alignments", "loci/g7.fa")[1] == one.splitlines(True)[6]


def test_one_command_gives_what_two_do(cli, loci):
    common = "--outgroup", "d,e,f", "--length-units", "substitutions", "--table"
    _, tree, notes = cli("infer", "--alignments", "loci", *common, "one.tsv")
    assert (splits(tree), "taken to have" in notes) == (splits(SPECIES), False)
    cli(*ESTIMATE)
    cli("infer", "-i", "genes.tre", "--alignments", "loci", *common, "two.tsv")
    one, two = (pd.read_csv(f"{name}.tsv", sep="\t") for name in ("one", "two"))
    pd.testing.assert_frame_equal(one, two)
    assert (one.scf > 50).all()
    for sites in ("loci", "loci.tsv", 400):
        cli("infer", "-i", "genes.tre", "--sites", sites, *common, "three.tsv")
        three = pd.read_csv("three.tsv", sep="\t")
        assert list(three.length_substitutions) == pytest.approx(list(one.length_substitutions))
    alignments = localpp.read_alignments("loci")
    for source in (alignments, localpp.estimate(alignments)):
        found = localpp.infer(source, outgroup=list("def")).to_dataframe()
        assert list(found.scf) == pytest.approx(list(one.scf))


def test_a_matrix_is_scored_by_its_partitions(cli, loci):
    whole = localpp.Alignment("all", loci[0].taxa, np.hstack([one.codes for one in loci]))
    Path("all.fa").write_text(whole.to_fasta())
    Path("genes.txt").write_text(
        "".join(f"DNA, g{n} = {n * 400 + 1}-{n * 400 + 400}\n" for n in range(12))
    )
    score = "score", "-q", "true.tre", "-t", 2, "--alignments"
    assert cli(*score, "all.fa", "--partitions", "genes.txt")[:2] == cli(*score, "loci")[:2]
    assert "give its --partitions" in cli(*score, "all.fa")[2]


def test_families_come_from_alignments(cli):
    write(simulated(duplication_rate=0.1))
    assert "look like gene families" in cli("infer", "--alignments", "loci")[2]
    _, tree, notes = cli("infer", "--alignments", "loci", "--families")
    assert (splits(tree), "read 12 families" in notes) == (splits(SPECIES), True)


def test_names_get_the_care_that_they_get_in_trees(cli, loci):
    expected = localpp.score(localpp.read_alignments("loci"), "true.tre").to_dataframe()
    for number, locus in enumerate(loci):
        taxa = [
            f"{'_R_' * (number % 2)}{name.upper() if number else name}@{number} x"
            for name in locus.taxa
        ]
        write([localpp.Alignment(locus.name, taxa, locus.codes)])
    alignments = localpp.read_alignments("loci")
    with pytest.raises(localpp.InputError, match=r"locus g1: .* --species-pattern"):
        localpp.score(alignments, "true.tre")
    found = localpp.score(alignments, "true.tre", species_pattern="^(.+)@").to_dataframe()
    assert found[["pp1", "scf"]].equals(expected[["pp1", "scf"]])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["infer", "--outgroup", "z"], "the outgroup z"),
        (["score", "-q", "other.tre"], "locus g1: f is not in the species tree"),
        (["infer", "--length-units", "substitutions"], "name the --outgroup"),
        (["estimate", "-o", "loci/g1.fa"], "one of the inputs"),
        (["infer", "-o", "loci/g1.fa"], "one of the inputs"),
        (["estimate", "--min-coverage", "50"], "from 0 to 1"),
        (["estimate", "-o", "mine"], "mine.resume: this is no checkpoint"),
    ],
)
def test_a_mistake_is_found_before_any_tree_is_estimated(cli, loci, calls, words, message):
    Path("other.tre").write_text("((a,b),c,(d,e));")
    Path("mine.resume").write_text("my own")
    status, _, notes = cli(*words, "--alignments", "loci")
    assert (status, message in notes, calls) == (1, True, []), notes
    assert Path("mine.resume").read_text() == "my own"


@pytest.mark.parametrize("words", [[], ["-i", "x", "--partitions", "p"]])
def test_options_that_need_others(cli, capsys, words):
    with pytest.raises(SystemExit, match="2"):
        cli("infer", *words)
    assert "--alignments" in capsys.readouterr().err


@pytest.mark.parametrize("command", [["estimate", "-o", "out"], ["infer", "-o", "out"], ["infer"]])
def test_a_stopped_run_goes_on_and_leaves_nothing(cli, loci, calls, command, monkeypatch):
    monkeypatch.setattr("localpp.cli.estimating.user_cache", lambda _: Path.cwd())

    def run():
        status, out, _ = cli(*command, "--alignments", "loci", "-T", 1)
        return status, out or (Path("out").exists() and Path("out").read_text())

    expected = run()
    Path("out").unlink(missing_ok=True)
    calls.clear()
    calls.stop_at = 8
    assert run() == (130, False)
    (kept,) = Path().glob("*.resume")
    kept.write_bytes(kept.read_bytes()[:-20])  # as a kill may leave it
    calls.clear()
    assert (run(), calls) == (expected, ["g8", "g9", "g10", "g11", "g12"])
    assert not kept.exists()


@pytest.mark.parametrize("change", ["a sequence", "a name", "--seed=1", "--search=fast", "code"])
def test_nothing_stale_is_reused(cli, loci, calls, change, monkeypatch):
    calls.stop_at = 11
    cli(*ESTIMATE, "-T", 1)
    calls.clear()
    codes, taxa = loci[2].codes.copy(), list(loci[2].taxa)
    codes[0, 0] ^= change == "a sequence"
    taxa[0] += "2" * (change == "a name")
    write([localpp.Alignment("3", taxa, codes)])
    if change == "code":
        monkeypatch.setattr(checkpoint, "_code_digest", lambda: b"another")
    words = *ESTIMATE, *[change] * change.startswith("--")
    cli(*words)
    resumed = [Path(name).read_text() for name in ("genes.tre", "loci.tsv")]
    assert len(calls) == {"a sequence": 2, "a name": 1}.get(change, 12)
    cli(*words)
    assert [Path(name).read_text() for name in ("genes.tre", "loci.tsv")] == resumed


def test_what_stands_out_is_named_and_nothing_else(cli):
    loci, rng = simulated(30), np.random.default_rng(0)
    write(loci)
    assert "warning" not in cli(*ESTIMATE)[2]
    loci[0].codes[1, :250] = 4
    loci[1].codes[2] = rng.permutation(loci[1].codes[2])
    loci[2].codes[3, rng.random(400) < 0.35] = 0
    loci[3].codes[:, :300] = 4
    loci[4].codes[:, :200] = 1
    loci[5].codes[:, :150] = rng.integers(4, size=(6, 150))
    write(loci)
    notes, table = cli(*ESTIMATE)[2], pd.read_csv("loci.tsv", sep="\t", index_col="locus")
    assert table.fragments.dropna().to_dict() == {"g1": loci[0].taxa[1]}
    assert table.odd_composition.dropna().to_dict() == {"g3": loci[2].taxa[3]}
    assert table.long_branches["g2"] == loci[1].taxa[2]
    assert list(table.stands_out["g4":"g6"]) == ["gaps", "composition", "long branches"]
    assert (table["g7":].iloc[:, -4:].isna().all().all(), notes.count("warning")) == (True, 6)


def test_among_loci_that_hardly_vary_one_change_does_not_stand_out():
    codes = np.tile(np.random.default_rng(0).integers(4, size=(20, 1, 100), dtype=np.uint8), (6, 1))
    codes[:3, 0, 0] ^= 1
    loci = (localpp.Alignment(str(n), list("abcdef"), own) for n, own in enumerate(codes))
    (warning,) = localpp.estimate(localpp.Alignments.of(loci)).warnings
    assert warning.startswith("20 loci have no informative site")
