figures_step = steps.making(layout.FIGURE.format(name="figure2", format="png"))
study_step = steps.making(layout.TABLE)
page_step = steps.making(layout.REPORT)


rule figures:
    input:
        figures_step.input,
    output:
        [shown_figure(name, kind) for name, (kind, _) in figure_names(plan.config).items()],
    log:
        figures_step.log,
    group:
        figures_step.group
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=figures_step.memory,
        runtime=figures_step.minutes,
    params:
        task=figures_step.task,
        code=figures_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"


rule study:
    input:
        study_step.input,
    output:
        shown_table("{name}"),
        shown_figure("{name}", "study"),
    log:
        study_step.log,
    wildcard_constraints:
        name="|".join(get_args(Study)),
    group:
        study_step.group
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=study_step.memory,
        runtime=study_step.minutes,
    params:
        task=study_step.task,
        code=study_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"


rule page:
    input:
        page_step.input,
    output:
        page_step.output,
        f"{RUN}/{layout.RECORD}",
    log:
        page_step.log,
    group:
        page_step.group
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=page_step.memory,
        runtime=page_step.minutes,
    params:
        task=page_step.task,
        code=page_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"
