measuring = steps.add("measure", "evaluation.measure.job", plan.summary)


rule measure:
    """Precision, recall and errors with their intervals, beside each other and the paper's."""
    input:
        branches=RUN / "branches.parquet",
        distances=RUN / "distances.parquet",
        attempts=RUN / "attempts.parquet",
        notes=RUN / "work/notes.parquet",
        changed=if_changed(measuring),
    output:
        measures=table(RUN / "tables/measures.tsv"),
        differences=table(RUN / "tables/differences.tsv"),
        roc=table(RUN / "tables/roc.tsv"),
        reliability=table(RUN / "tables/reliability.tsv"),
        methods=table(RUN / "tables/methods.tsv"),
        method_pairs=table(RUN / "tables/method_pairs.tsv"),
        failures=table(RUN / "tables/failures.tsv"),
        left_out=table(RUN / "tables/left_out.tsv"),
        paper_comparison=table(RUN / "tables/paper_comparison.tsv"),
        paper_comparison_all_branches=table(RUN / "tables/paper_comparison_all_branches.tsv"),
        paper_readings=table(RUN / "tables/paper_readings.tsv"),
    log:
        RUN / "logs/measure.log",
    group:
        "summary"
    resources:
        mem_mb=measuring.memory,
        runtime=measuring.minutes,
    params:
        job=JOB,
        order=measuring.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"
