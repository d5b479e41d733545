rule infer:
    """A species tree by one method, for each replicate and number of genes."""
    input:
        task=task_file("infer"),
        truth=truth,
        genes=genes_of_treatment,
    output:
        species=BATCH / "species/{treatment}/{method}.npz",
    log:
        BATCH_LOGS / "infer/{treatment}/{method}.log",
    group:
        groups.of_inference
    resources:
        mem_mb=megabytes("infer"),
        runtime=minutes("infer"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.infer.job {input.task:q}"
        " --in truth {input.truth:q} --in genes {input.genes:q}"
        " --out species {output.species:q} &>{log:q}"


rule bootstrap:
    """Multi-locus bootstrapping: a species tree from each bootstrap replicate of the genes."""
    input:
        task=task_file("bootstrap"),
        truth=truth,
        genes=genes_of_treatment,
    output:
        species=BATCH / "bootstrap/{treatment}/{resampling}.npz",
    log:
        BATCH_LOGS / "bootstrap/{treatment}/{resampling}.log",
    group:
        groups.of_inference
    resources:
        mem_mb=megabytes("bootstrap"),
        runtime=minutes("bootstrap"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.infer.bootstrap {input.task:q}"
        " --in truth {input.truth:q} --in genes {input.genes:q}"
        " --out species {output.species:q} &>{log:q}"
