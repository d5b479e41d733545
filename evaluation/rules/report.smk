FIGURES = figure_names(plan.config)
HAS_EXPERIMENTS = bool(plan.config.experiments)


rule claims:
    """A verdict on each of the paper's claims that the run can test."""
    input:
        task=task_file("claims"),
        branches=RUN / "branches.parquet",
        distances=RUN / "distances.parquet",
    output:
        claims=table(RUN / "tables/claims.tsv"),
    log:
        RUN / "logs/claims.log",
    group:
        "summary"
    resources:
        mem_mb=megabytes("claims"),
        runtime=minutes("claims"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.report.claims {input.task:q}"
        " --in branches {input.branches:q} --in distances {input.distances:q}"
        " --out claims {output.claims:q} &>{log:q}"


rule figures:
    """Each experiment's figures, with their vector copies, tables and captions."""
    input:
        task=task_file("figures"),
        branches=RUN / "branches.parquet",
        distances=RUN / "distances.parquet",
        tables=rules.measure.output,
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
        mem_mb=megabytes("figures"),
        runtime=minutes("figures"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.report.figures.job {input.task:q}"
        " --in branches {input.branches:q} --in distances {input.distances:q}"
        " --in tables {input.tables:q}"
        " --out pictures {output.pictures:q} --out vector_copies {output.vector_copies:q}"
        " --out sources {output.sources:q} --out captions {output.captions:q} &>{log:q}"


rule study:
    """The table and the figure that answer one open question."""
    input:
        task=task_file("study"),
        branches=RUN / "branches.parquet",
        tables=rules.measure.output,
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
        mem_mb=megabytes("study"),
        runtime=minutes("study"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.report.figures.studies {input.task:q}"
        " --in branches {input.branches:q} --in tables {input.tables:q}"
        " --out table {output.table:q} --out picture {output.picture:q}"
        " --out vector_copy {output.vector_copy:q} --out source {output.source:q}"
        " --out caption {output.caption:q} &>{log:q}"


rule page:
    """The report, and the record of how the run was made."""
    input:
        task=task_file("page"),
        tables=[*rules.measure.output, *rules.claims.output] if HAS_EXPERIMENTS else [],
        figures=rules.figures.output if FIGURES else [],
        studies=expand(rules.study.output, study=plan.config.studies),
        real_data=expand(RUN / "real_data/{name}", name=plan.config.real_data),
    output:
        page=RUN / "report.html",
        record=RUN / "run.json",
    log:
        RUN / "logs/page.log",
    group:
        "summary"
    resources:
        mem_mb=megabytes("page"),
        runtime=minutes("page"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.report.page {input.task:q}"
        " --in tables {input.tables:q} --in figures {input.figures:q}"
        " --in studies {input.studies:q} --in real_data {input.real_data:q}"
        " --out page {output.page:q} --out record {output.record:q} &>{log:q}"
