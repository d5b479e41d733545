rule estimate:
    """Gene trees as a study would have them: estimated from sequences, perturbed, or with gaps."""
    input:
        task=task_file("estimate"),
        truth=truth,
    output:
        genes=BATCH / "genes/{treatment}/{part}.npz",
    log:
        BATCH_LOGS / "estimate/{treatment}/{part}.log",
    group:
        groups.of_estimation
    threads: cores("estimate")
    resources:
        mem_mb=megabytes("estimate"),
        runtime=minutes("estimate"),
    params:
        run=RUN_MODULE,
        alignment_folder=str(RUN / "alignments/{experiment}/{condition}/{treatment}"),
    shell:
        "{params.run} evaluation.estimate.job {input.task:q}"
        " --in truth {input.truth:q}"
        " --out genes {output.genes:q}"
        " --param alignment_folder {params.alignment_folder:q} &>{log:q}"
