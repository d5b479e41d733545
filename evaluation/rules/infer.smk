inferring = steps.add("infer", "evaluation.infer.job", plan.infer)


rule infer:
    """A species tree by one method, for each replicate and number of genes."""
    input:
        truth=truth,
        genes=genes_of_treatment,
        given=by_content(inferring),
        changed=if_changed(inferring),
    output:
        species=BATCH / "species/{treatment}/{method}.npz",
    log:
        BATCH_LOGS / "infer/{treatment}/{method}.log",
    group:
        groups.of_inference
    resources:
        mem_mb=inferring.memory,
        runtime=inferring.minutes,
    params:
        job=JOB,
        order=inferring.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"


bootstrapping = steps.add("bootstrap", "evaluation.infer.bootstrap", plan.bootstrap)


rule bootstrap:
    """Multi-locus bootstrapping: a species tree from each bootstrap replicate of the genes."""
    input:
        truth=truth,
        genes=genes_of_treatment,
        changed=if_changed(bootstrapping),
    output:
        species=BATCH / "bootstrap/{treatment}/{resampling}.npz",
    log:
        BATCH_LOGS / "bootstrap/{treatment}/{resampling}.log",
    group:
        groups.of_inference
    resources:
        mem_mb=bootstrapping.memory,
        runtime=bootstrapping.minutes,
    params:
        job=JOB,
        order=bootstrapping.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"
