model_tree_step = steps.making(layout.MODEL_TREE)
simulate_step = steps.making(layout.TRUTH)
estimate_step = steps.making(layout.GENE_TREES)
infer_step = steps.making(layout.SPECIES_TREES)
bootstrap_step = steps.making(layout.BOOTSTRAP_TREES)


rule model_tree:
    input:
        model_tree_step.input,
    output:
        model_tree_step.output,
    log:
        model_tree_step.log,
    group:
        model_tree_step.group
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=model_tree_step.memory,
        runtime=model_tree_step.minutes,
    params:
        task=model_tree_step.task,
        code=model_tree_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"


rule simulate:
    input:
        simulate_step.input,
    output:
        simulate_step.output,
    log:
        simulate_step.log,
    group:
        simulate_step.group
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=simulate_step.memory,
        runtime=simulate_step.minutes,
    params:
        task=simulate_step.task,
        code=simulate_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"


rule estimate:
    input:
        estimate_step.input,
    output:
        estimate_step.output,
    log:
        estimate_step.log,
    group:
        estimate_step.group
    conda:
        ENVIRONMENT
    threads: estimate_step.threads
    resources:
        mem_mb=estimate_step.memory,
        runtime=estimate_step.minutes,
    params:
        task=estimate_step.task,
        code=estimate_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"


rule infer:
    input:
        infer_step.input,
    output:
        infer_step.output,
    log:
        infer_step.log,
    group:
        infer_step.group
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=infer_step.memory,
        runtime=infer_step.minutes,
    params:
        task=infer_step.task,
        code=infer_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"


rule bootstrap:
    input:
        bootstrap_step.input,
    output:
        bootstrap_step.output,
    log:
        bootstrap_step.log,
    group:
        bootstrap_step.group
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=bootstrap_step.memory,
        runtime=bootstrap_step.minutes,
    params:
        task=bootstrap_step.task,
        code=bootstrap_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"
