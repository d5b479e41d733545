score_step = steps.making(layout.BATCH_BRANCHES)
gather_step = steps.making(layout.BRANCHES)
measure_step = steps.making(layout.TABLE.format(name="measures"))
real_data_step = steps.making(layout.REAL_DATA)


rule score:
    input:
        score_step.input,
    output:
        score_step.output,
        f"{RUN}/{layout.BATCH_DISTANCES}",
    log:
        score_step.log,
    group:
        score_step.group
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=score_step.memory,
        runtime=score_step.minutes,
    params:
        task=score_step.task,
        code=score_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"


rule gather:
    input:
        gather_step.input,
    output:
        gather_step.output,
        f"{RUN}/{layout.DISTANCES}",
    log:
        gather_step.log,
    group:
        gather_step.group
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=gather_step.memory,
        runtime=gather_step.minutes,
    params:
        task=gather_step.task,
        code=gather_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"


rule measure:
    input:
        measure_step.input,
    output:
        [shown_table(name) for name in Measure.tables],
    log:
        measure_step.log,
    group:
        measure_step.group
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=measure_step.memory,
        runtime=measure_step.minutes,
    params:
        task=measure_step.task,
        code=measure_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"


rule real_data:
    input:
        real_data_step.input,
    output:
        report(
            directory(real_data_step.output),
            patterns=["{normalization}/tree.png"],
            caption=str(caption_file("figure7")),
            category="Real data",
        ),
    log:
        real_data_step.log,
    group:
        real_data_step.group
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=real_data_step.memory,
        runtime=real_data_step.minutes,
    params:
        task=real_data_step.task,
        code=real_data_step.code,
    shell:
        "job {params.task:q} 2>&1 | tee {log:q}"
