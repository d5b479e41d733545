estimating = steps.add("estimate", "evaluation.estimate.job", plan.estimate)


rule estimate:
    """Gene trees as a study would have them: estimated from sequences, perturbed, or with gaps."""
    input:
        truth=truth,
        changed=if_changed(estimating),
    output:
        genes=BATCH / "genes/{treatment}/{part}.npz",
    log:
        BATCH_LOGS / "estimate/{treatment}/{part}.log",
    group:
        groups.of_estimation
    threads: estimating.threads
    resources:
        mem_mb=estimating.memory,
        runtime=estimating.minutes,
    params:
        job=JOB,
        order=estimating.order(
            alignment_folder=RUN / "alignments/{experiment}/{condition}/{treatment}"
        ),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"
