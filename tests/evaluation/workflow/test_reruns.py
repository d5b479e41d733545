"""A run is what its config says: what a change reaches is made again, and nothing else."""

import os
import shutil
from pathlib import Path

import pytest
from snakemake.exceptions import WorkflowError

from evaluation.storage.records import read_records
from evaluation.workflow.job import run_job
from evaluation.workflow.lifecycle import remove_leftovers
from tests.evaluation.conftest import SEQUENCES, dry_run, planned, run_here, tables, tiny

SUMMARY = {"gather", "measure", "claims", "figures", "page"}
LADDER = "(outgroup,(t1,(t2,(t3,(t4,(t5,(t6,(t7,(t8,t9)))))))));"
TREE = "(o,((a,b):0.5,(c,d):1.5):2);"


def copied(folder, name, keep_times=True):
    """Without Snakemake's metadata. Without times, the later a file was made the older it looks."""
    copy = Path(shutil.copytree(folder, folder.with_name(name)))
    shutil.rmtree(".snakemake")
    by_age = sorted((p for p in copy.rglob("*") if p.is_file()), key=os.path.getmtime)
    for position, path in enumerate([] if keep_times else by_age):
        os.utime(path, (1e9 - position, 1e9 - position))
    return copy


def test_a_copied_run_remakes_what_a_change_reaches_and_no_more():
    copy = copied(run_here(tiny()), "copy")
    assert planned(tiny() | {"run": "copy"}) == SUMMARY - {"gather"}  # they record the name
    noisier = tiny(gene_trees={"noisy": {"error_model": "perturb", "c": 0.1}})
    assert planned(noisier | {"run": "copy"}) == SUMMARY | {"estimate", "score"}
    deeper = tiny(model={"taxa": 9, "height": 5e6})
    assert tables(run_here(deeper | {"run": "copy"})) == tables(run_here(deeper | {"run": "new"}))
    assert tables(copy) != tables(Path("results/tiny"))
    assert planned(deeper | {"run": "copy"}) == set()


def test_a_run_that_was_cut_short_after_a_change_finishes_it():
    folder, deeper = run_here(tiny()), tiny(model={"taxa": 9, "height": 5e6})
    run_job(dry_run(deeper)[0].words)
    copied(folder, "copy", keep_times=False)
    assert planned(deeper | {"run": "copy"}) == SUMMARY | {"estimate", "score"}


@pytest.mark.parametrize("finished", [1, 4])
def test_a_copy_without_times_finishes_what_an_edited_input_began(finished):
    """The tasks of the jobs that remain do not hold the edit: only their inputs have changed."""
    Path("tree").write_text(TREE)
    settings = tiny(model={"species_tree": "model_tree"}) | {"model_tree": "tree"}
    folder = run_here(settings)
    Path("tree").write_text(TREE.replace("0.5", "0.25"))
    jobs = dry_run(settings)
    for job in jobs[:finished]:
        run_job(job.words)
    for path in copied(folder, "copy").rglob("*"):
        os.utime(path, (1e9, 1e9))
    settings["run"] = "copy"
    assert planned(settings) == {job.rule for job in jobs[finished:]}
    assert set(read_records(run_here(settings) / "branches.parquet").true_length) == {0.25, 1.5}
    assert planned(settings) == set()


def test_a_change_that_is_taken_back_counts_only_if_it_was_run():
    run_here(tiny())
    first, *_ = dry_run(tiny() | {"seed": 2})
    assert planned(tiny()) == set()
    run_job(first.words)
    assert planned(tiny()) == SUMMARY | {"simulate", "estimate", "score"}


def test_more_replicates_leave_the_finished_batches_alone():
    run_here(tiny(replicates=2, replicates_per_job=2))
    batches = {job.wildcards.get("replicates") for job in dry_run(tiny(replicates_per_job=2))}
    assert batches == {None, "3-3"}


@pytest.mark.parametrize(
    ("command", "more"),
    [
        ("sh method.sh {genes}", {}),
        ("./method.sh {genes}", {}),
        ("sh -c 'sh method.sh; true' {genes}", {}),
        ("sh -c 'sh meth*' {genes}", {"depends_on": "method.sh"}),
    ],
)
def test_an_edited_script_reruns_its_method_alone(command, more):
    script = Path("method.sh")
    script.write_text(f"#!/bin/sh\necho '{LADDER}'")
    script.chmod(0o755)
    settings = tiny(replicates=1, genes=[10], species_trees=["njst", "mine"])
    settings["external"] = {"mine": {"command": command, **more}}
    run_here(settings)
    script.touch()
    assert planned(settings) == set()
    script.write_text(script.read_text().replace("t1,(t2", "t2,(t1"))
    os.utime(script, (1e9, 1e9))
    assert [job.wildcards["method"] for job in dry_run(settings) if job.rule == "infer"] == ["mine"]


def test_a_model_tree_that_is_edited_or_mistyped():
    Path("tree").write_text(TREE)
    settings = tiny(model={"species_tree": "model_tree"}) | {"model_tree": "tree"}
    run_here(settings)
    with pytest.raises(WorkflowError, match="model_tree: trea: no such file"):
        planned(settings | {"model_tree": "trea"})
    Path("tree").write_text(TREE.replace("0.5", "0.25"))
    os.utime("tree", (1e9, 1e9))
    assert set(read_records(run_here(settings) / "branches.parquet").true_length) == {0.25, 1.5}


def test_any_product_that_is_deleted_is_made_again():
    Path("genes.tre").write_text("(((a,b)90,c)90,d,e);\n" * 5)
    settings = tiny(genes=[5], gene_trees={"nj": SEQUENCES | {"keep_alignments": True}})
    settings["real_data"] = {"mine": {"gene_trees": "genes.tre"}}
    folder = run_here(settings)
    for name, rule in {
        "tables/measures.tsv": "measure",
        "figures/figure2.pdf": "figures",
        "distances.parquet": "gather",
        "run.json": "page",
        "real_data/mine/gene/moved.tsv": "real_data",
        "alignments/e/all/nj/2/3.fasta": "estimate",
    }.items():
        (folder / name).rename("aside")
        assert rule in planned(settings), name
        Path("aside").rename(folder / name)
    assert planned(settings) == set()


def test_what_a_config_no_longer_has_is_removed_and_a_users_file_is_not():
    kept = {"nj": SEQUENCES | {"keep_alignments": True}}
    folder = run_here(tiny(genes=[5], gene_trees=kept) | {"studies": {"missing_data": "e"}})
    (folder / "tables/mine.tsv").write_text("mine")
    assert (folder / "tables/missing_data.tsv").exists()
    remove_leftovers(run_here(tiny()))
    assert not [*folder.rglob("missing_data.[tp][snd]*"), *folder.glob("alignments")]
    assert (folder / "tables/mine.tsv").exists()
    assert planned(tiny()) == set()
