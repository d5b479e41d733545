FIGURES = figure_names(plan.config)

drawing = steps.add("figures", "evaluation.report.figures", plan.summary)


rule figures:
    """The figures of each experiment."""
    input:
        branches=RUN + "/branches.parquet",
        distances=RUN + "/distances.parquet",
        tables=rules.measure.output,
        changed=drawing.changed,
    output:
        pictures=[
            shown(f"{RUN}/figures/{name}.png", figure.kind) for name, figure in FIGURES.items()
        ],
        vector_copies=expand(RUN + "/figures/{name}.pdf", name=FIGURES),
    log:
        RUN + "/logs/figures.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=drawing.memory,
        runtime=drawing.minutes,
    params:
        order=drawing.order(),
    shell:
        "job {params.order:q} &>{log:q}"


answering = steps.add("study", "evaluation.report.studies", plan.answer)


rule study:
    """The table and the figure that answer one open question."""
    input:
        branches=RUN + "/branches.parquet",
        tables=rules.measure.output,
        changed=answering.changed,
    output:
        table=table(RUN + "/tables/{study}.tsv"),
        picture=shown(RUN + "/figures/{study}.png", "study"),
        vector_copy=RUN + "/figures/{study}.pdf",
    log:
        RUN + "/logs/study/{study}.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=answering.memory,
        runtime=answering.minutes,
    params:
        order=answering.order(),
    shell:
        "job {params.order:q} &>{log:q}"


reporting = steps.add("page", "evaluation.report.page", plan.summary)


rule page:
    """The report, and the record of how the run was made."""
    input:
        tables=rules.measure.output if plan.config.experiments else [],
        figures=rules.figures.output if plan.config.experiments else [],
        studies=expand(RUN + "/figures/{study}.png", study=plan.config.studies),
        real_data=expand(RUN + "/real_data/{name}", name=plan.config.real_data),
        changed=reporting.changed,
    output:
        page=RUN + "/report.html",
        record=RUN + "/run.json",
    log:
        RUN + "/logs/page.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=reporting.memory,
        runtime=reporting.minutes,
    params:
        order=reporting.order(),
    shell:
        "job {params.order:q} &>{log:q}"
