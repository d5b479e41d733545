fetching = steps.add("model_tree", "evaluation.simulate.model_tree", plan.model_tree)


rule model_tree:
    """The fixed species tree, checked: the stand-in, a user's file, or a download."""
    input:
        given=by_content(fetching),
        changed=fetching.changed,
    output:
        tree=RUN / "work/model_tree.npz",
    log:
        RUN / "logs/model_tree.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=fetching.memory,
        runtime=fetching.minutes,
    params:
        order=fetching.order(),
    shell:
        "job {params.order:q} &>{log:q}"


simulating = steps.add("simulate", "evaluation.simulate.job", plan.simulate)


rule simulate:
    """Each replicate's true species tree, and its gene trees under the coalescent."""
    input:
        model_tree=model_tree_if_used,
        changed=simulating.changed,
    output:
        truth=BATCH / "truth.npz",
    log:
        BATCH_LOGS / "simulate.log",
    group:
        groups.of_truth
    conda:
        ENVIRONMENT
    resources:
        mem_mb=simulating.memory,
        runtime=simulating.minutes,
    params:
        order=simulating.order(),
    shell:
        "job {params.order:q} &>{log:q}"


reading = steps.add("read_replicates", "evaluation.simulate.published", plan.read_replicates)


rule read_replicates:
    """The same from published folders, with the estimated gene trees that they hold."""
    input:
        given=by_content(reading),
        model_tree=model_tree_if_used,
        changed=reading.changed,
    output:
        truth=BATCH / "published.npz",
    log:
        BATCH_LOGS / "read_replicates.log",
    group:
        groups.of_truth
    conda:
        ENVIRONMENT
    resources:
        mem_mb=reading.memory,
        runtime=reading.minutes,
    params:
        order=reading.order(),
    shell:
        "job {params.order:q} &>{log:q}"
