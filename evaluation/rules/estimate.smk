estimating = steps.add("estimate", "evaluation.estimate.job", plan.estimate)


rule estimate:
    """Gene trees as a study would have them: estimated from sequences, perturbed, or with gaps."""
    input:
        truth=truth,
        changed=estimating.changed,
    output:
        genes=BATCH / "genes/{treatment}/{part}.npz",
    log:
        BATCH_LOGS / "estimate/{treatment}/{part}.log",
    group:
        groups.of_estimation
    conda:
        ENVIRONMENT
    threads: estimating.threads
    resources:
        mem_mb=estimating.memory,
        runtime=estimating.minutes,
    params:
        order=estimating.order(
            alignment_folder=RUN / "alignments/{experiment}/{condition}/{treatment}"
        ),
    shell:
        "job {params.order:q} &>{log:q}"
