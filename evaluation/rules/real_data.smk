analysing = steps.add("real_data", "evaluation.real_data.job", plan.real_data)


rule real_data:
    """A biological data set, scored before and after its weak gene tree branches are collapsed."""
    input:
        given=by_content(analysing),
        changed=analysing.changed,
    output:
        results=report(
            directory(RUN / "real_data/{name}"),
            patterns=["{normalization}/tree.png"],
            caption=str(CAPTION),
            category="Real data",
        ),
    log:
        RUN / "logs/real_data/{name}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=analysing.memory,
        runtime=analysing.minutes,
    params:
        order=analysing.order(),
    shell:
        "job {params.order:q} &>{log:q}"
