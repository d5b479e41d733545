rule measure:
    """Precision, recall and errors with their intervals, beside each other and the paper's."""
    input:
        task=task_file("measure"),
        branches=RUN / "branches.parquet",
        distances=RUN / "distances.parquet",
        attempts=RUN / "attempts.parquet",
        notes=RUN / "work/notes.parquet",
    output:
        measures=table(RUN / "tables/measures.tsv"),
        differences=table(RUN / "tables/differences.tsv"),
        roc=table(RUN / "tables/roc.tsv"),
        reliability=table(RUN / "tables/reliability.tsv"),
        methods=table(RUN / "tables/methods.tsv"),
        method_pairs=table(RUN / "tables/method_pairs.tsv"),
        scorers=table(RUN / "tables/scorers.tsv"),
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
        mem_mb=megabytes("measure"),
        runtime=minutes("measure"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.measure.job {input.task:q}"
        " --in branches {input.branches:q} --in distances {input.distances:q}"
        " --in attempts {input.attempts:q} --in notes {input.notes:q}"
        " --out tables {output:q} &>{log:q}"
