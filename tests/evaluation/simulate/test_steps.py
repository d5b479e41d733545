"""Alignments from a user's own programs, and published ones."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import localpp
from evaluation.settings.external import External
from evaluation.simulate.steps import after_steps
from evaluation.storage.records import read_table
from localpp import InputError, SubstitutionModel
from localpp.trees.tree import newick_lines
from tests.evaluation.conftest import ROOT, SEQUENCES, run_here, tiny
from tests.oracles import read

GENE = read("(((a:.05,b:.1):.08,c:.1):.06,((d:.1,e:1e-7):.07,f:.1):.02);")
JC = SubstitutionModel([1] * 4, [1] * 6, shape=1e9)
START = localpp.simulate_alignments(GENE, 400, model=JC)[0]


def stepped(*steps):
    return after_steps(START, GENE, [External(**step) for step in steps], np.random.default_rng(1))


def measure(folder, metric):
    measures = read_table(folder / "tables/measures.tsv")
    return measures[measures.metric == metric].set_index("gene_trees").value


@pytest.mark.skipif(
    not (shutil.which("indelible") and shutil.which("mafft")), reason="not installed"
)
def test_indelible_and_mafft_give_a_gappy_alignment_of_the_true_tree():
    shutil.copy(ROOT / "example/indelible.py", ".")
    indelible = {"function": "indelible:sequences", "takes": ["gene_tree", "gene_length", "seed"]}
    found = stepped(indelible, {"command": "mafft --quiet --retree 2 {alignment}"})
    assert 0.02 < (found.codes == found.alphabet.gap).mean() < 0.5
    estimated = localpp.estimate(localpp.Alignments.of([found]), search="fast")
    assert localpp.score(estimated, GENE).normalized_quartet_score == 1


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("cat {gene_tree}", "gave no alignment"),
        ("sed s/>a/>z/ {alignment}", "the sequence z, which the gene lacks"),
        ("sed 2s/...// {alignment}", "its output.*397"),
    ],
)
def test_a_step_that_gives_no_alignment_of_the_gene_is_named(command, message):
    with pytest.raises(InputError, match=f"{command[:3]}.*{message}"):
        stepped({"command": command})


def test_steps_run_once_and_every_method_gets_their_result():
    external = {
        "drop": {"command": "sh -c 'echo >> calls; sed 1,2d $0' {alignment}"},
        "peek": {"command": "sh -c 'cp -r $0 seen; exit 1' {alignments}", "may_fail": True},
    }
    treatment = SEQUENCES | {"alignment_steps": "drop", "keep_alignments": True, "genes_per_job": 2}
    design = tiny(
        replicates=1, genes=[3], gene_trees={"t": treatment}, species_trees=["true", "peek"]
    )
    folder = run_here(design | {"external": external})
    kept, seen = (
        sorted(path.iterdir()) for path in (folder / "alignments/e/all/t/1", Path("seen"))
    )
    assert [path.read_text() for path in kept] == [path.read_text() for path in seen]
    assert [path.read_text().count(">") for path in seen] == [9, 9, 9]
    assert Path("calls").read_text() == 3 * "\n"
    assert measure(folder, "gene_tree_error")["t"] < 30


def published(genes, **files):
    Path("s/1/loci").mkdir(parents=True)
    Path("s/1/species.tre").write_text(newick_lines(GENE))
    Path("s/1/true.tre").write_text(newick_lines(genes))
    for locus in localpp.simulate_alignments(genes, 2000, model=JC):
        Path(f"s/1/loci/{locus.name}.fa").write_text(
            locus.take(range(len(locus.taxa))[::-1]).to_fasta()
        )
    model = {
        "folders": "s/*",
        "files": {"species_tree": "species.tre", "alignments": "loci"} | files,
    }
    treatments = {
        "all": {"error_model": "sequences"},
        "few": SEQUENCES | {"sites": 8, "missing": {"fraction": 0.2}},
    }
    return tiny(replicates=1, genes=[len(genes)], model=model, gene_trees=treatments)


def test_published_alignments_are_paired_with_their_true_trees_in_order():
    other = "((a:.1,f:.1):.1,(c:.1,d:.1):.1,b:.1);"
    genes = read(newick_lines(GENE), *[other] * 2, *[newick_lines(GENE)] * 8)
    errors = measure(run_here(published(genes, true_gene_trees="true.tre")), "gene_tree_error")
    assert errors["all"] == 0 < errors["few"]


def test_published_alignments_need_no_true_gene_trees():
    folder = run_here(published(read(*[newick_lines(GENE)] * 2)))
    assert measure(folder, "discordance")["all"] == 0


def test_alignments_that_cannot_be_paired_are_refused():
    design = published(read(*[newick_lines(GENE)] * 2), true_gene_trees="true.tre")
    Path("s/1/loci/2.fa").unlink()
    with pytest.raises((InputError, SystemExit), match="1 usable alignments for 2 true"):
        run_here(design)
