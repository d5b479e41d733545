fetching = steps.add("model_tree", "evaluation.simulate.model_tree", plan.model_tree)


rule model_tree:
    """The fixed species tree: the stand-in, a user's file, or a download."""
    input:
        given=by_content(fetching),
        changed=if_changed(fetching),
    output:
        tree=RUN / "work/model_tree.npz",
    log:
        RUN / "logs/model_tree.log",
    resources:
        mem_mb=fetching.memory,
        runtime=fetching.minutes,
    params:
        job=JOB,
        order=fetching.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"


fitting = steps.add("fit_like", "evaluation.simulate.fit_like", plan.fit_like)


rule fit_like:
    """The species tree, rates and loci that make a simulation like a user's data."""
    input:
        given=by_content(fitting),
        changed=if_changed(fitting),
    output:
        model=RUN / "work/{experiment}/{condition}/like.npz",
    log:
        RUN / "logs/{experiment}/{condition}/fit_like.log",
    resources:
        mem_mb=fitting.memory,
        runtime=fitting.minutes,
    params:
        job=JOB,
        order=fitting.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"


simulating = steps.add("simulate", "evaluation.simulate.job", plan.simulate)


rule simulate:
    """Each replicate's true species tree, and its gene trees under the coalescent."""
    input:
        model_tree=model_tree_if_used,
        fitted_model=fitted_model_if_used,
        changed=if_changed(simulating),
    output:
        truth=BATCH / "truth.npz",
    log:
        BATCH_LOGS / "simulate.log",
    group:
        groups.of_truth
    resources:
        mem_mb=simulating.memory,
        runtime=simulating.minutes,
    params:
        job=JOB,
        order=simulating.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"


reading = steps.add("read_replicates", "evaluation.simulate.published", plan.read_replicates)


rule read_replicates:
    """The same from published folders, with the estimated gene trees that they hold."""
    input:
        given=by_content(reading),
        model_tree=model_tree_if_used,
        changed=if_changed(reading),
    output:
        truth=BATCH / "published.npz",
    log:
        BATCH_LOGS / "read_replicates.log",
    group:
        groups.of_truth
    resources:
        mem_mb=reading.memory,
        runtime=reading.minutes,
    params:
        job=JOB,
        order=reading.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"
