analysing = steps.add("real_data", "evaluation.real_data.job", plan.real_data)


rule real_data:
    """A biological data set, scored before and after its weak gene tree branches are collapsed."""
    input:
        given=by_content(analysing),
        changed=if_changed(analysing),
    output:
        results=report(
            directory(RUN / "real_data/{name}"),
            patterns=["{normalization}/tree.png"],
            caption=str(CAPTION),
            category="Real data",
        ),
    log:
        RUN / "logs/real_data/{name}.log",
    resources:
        mem_mb=analysing.memory,
        runtime=analysing.minutes,
    params:
        job=JOB,
        order=analysing.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"
