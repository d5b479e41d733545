rule real_data:
    """A biological data set, scored before and after its weak gene tree branches are collapsed."""
    input:
        task=task_file("real_data"),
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
        mem_mb=megabytes("real_data"),
        runtime=minutes("real_data"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.real_data.job {input.task:q}"
        " --out results {output.results:q} &>{log:q}"
