FIGURES = figure_names(plan.config)
HAS_EXPERIMENTS = bool(plan.config.experiments)

judging = steps.add("claims", "evaluation.report.claims", plan.summary)


rule claims:
    """A verdict on each of the paper's claims that the run can test."""
    input:
        branches=RUN / "branches.parquet",
        distances=RUN / "distances.parquet",
        changed=if_changed(judging),
    output:
        claims=table(RUN / "tables/claims.tsv"),
    log:
        RUN / "logs/claims.log",
    group:
        "summary"
    resources:
        mem_mb=judging.memory,
        runtime=judging.minutes,
    params:
        job=JOB,
        order=judging.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"


drawing = steps.add("figures", "evaluation.report.figures.job", plan.summary)


rule figures:
    """Each experiment's figures, with their vector copies, tables and captions."""
    input:
        branches=RUN / "branches.parquet",
        distances=RUN / "distances.parquet",
        tables=rules.measure.output,
        changed=if_changed(drawing),
    output:
        pictures=[shown(RUN / f"figures/{name}.png") for name in FIGURES],
        vector_copies=expand(RUN / "figures/{name}.pdf", name=FIGURES),
        sources=expand(RUN / "figures/{name}.tsv", name=FIGURES),
        captions=expand(RUN / "figures/{name}.txt", name=FIGURES),
    log:
        RUN / "logs/figures.log",
    group:
        "summary"
    resources:
        mem_mb=drawing.memory,
        runtime=drawing.minutes,
    params:
        job=JOB,
        order=drawing.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"


answering = steps.add("study", "evaluation.report.figures.studies", plan.answer)


rule study:
    """The table and the figure that answer one open question."""
    input:
        branches=RUN / "branches.parquet",
        tables=rules.measure.output,
        changed=if_changed(answering),
    output:
        table=table(RUN / "tables/{study}.tsv"),
        picture=shown(RUN / "figures/{study}.png"),
        vector_copy=RUN / "figures/{study}.pdf",
        source=RUN / "figures/{study}.tsv",
        caption=RUN / "figures/{study}.txt",
    log:
        RUN / "logs/study/{study}.log",
    group:
        "summary"
    resources:
        mem_mb=answering.memory,
        runtime=answering.minutes,
    params:
        job=JOB,
        order=answering.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"


reporting = steps.add("page", "evaluation.report.page", plan.page)


rule page:
    """The report, and the record of how the run was made."""
    input:
        tables=[*rules.measure.output, *rules.claims.output] if HAS_EXPERIMENTS else [],
        figures=rules.figures.output if FIGURES else [],
        studies=expand(rules.study.output, study=plan.config.studies),
        real_data=expand(RUN / "real_data/{name}", name=plan.config.real_data),
        changed=if_changed(reporting),
    output:
        page=RUN / "report.html",
        record=RUN / "run.json",
    log:
        RUN / "logs/page.log",
    group:
        "summary"
    resources:
        mem_mb=reporting.memory,
        runtime=reporting.minutes,
    params:
        job=JOB,
        order=reporting.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"
