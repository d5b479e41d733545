rule model_tree:
    """The fixed species tree: the stand-in, a user's file, or a download."""
    input:
        task=task_file("model_tree"),
    output:
        tree=RUN / "work/model_tree.npz",
    log:
        RUN / "logs/model_tree.log",
    resources:
        mem_mb=megabytes("model_tree"),
        runtime=minutes("model_tree"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.simulate.model_tree {input.task:q}"
        " --out tree {output.tree:q} &>{log:q}"


rule fit_like:
    """The species tree, rates and loci that make a simulation like a user's data."""
    input:
        task=task_file("fit_like"),
    output:
        model=RUN / "work/{experiment}/{condition}/like.npz",
    log:
        RUN / "logs/{experiment}/{condition}/fit_like.log",
    resources:
        mem_mb=megabytes("fit_like"),
        runtime=minutes("fit_like"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.simulate.fit_like {input.task:q}"
        " --out model {output.model:q} &>{log:q}"


rule simulate:
    """Each replicate's true species tree, and its gene trees under the coalescent."""
    input:
        task=task_file("simulate"),
        model_tree=model_tree_if_used,
        fitted_model=fitted_model_if_used,
    output:
        truth=BATCH / "truth.npz",
    log:
        BATCH_LOGS / "simulate.log",
    group:
        groups.of_truth
    resources:
        mem_mb=megabytes("simulate"),
        runtime=minutes("simulate"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.simulate.job {input.task:q}"
        " --in model_tree {input.model_tree:q} --in fitted_model {input.fitted_model:q}"
        " --out truth {output.truth:q} &>{log:q}"


rule read_replicates:
    """The same from published folders, with the estimated gene trees that they hold."""
    input:
        task=task_file("read_replicates"),
        model_tree=model_tree_if_used,
    output:
        truth=BATCH / "published.npz",
    log:
        BATCH_LOGS / "read_replicates.log",
    group:
        groups.of_truth
    resources:
        mem_mb=megabytes("read_replicates"),
        runtime=minutes("read_replicates"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.simulate.published {input.task:q}"
        " --in model_tree {input.model_tree:q}"
        " --out truth {output.truth:q} &>{log:q}"
