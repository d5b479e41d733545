scoring = steps.add("score", "evaluation.score.job", plan.score)


rule score:
    """Every branch's support and length beside the truth, and every tree's distance from it."""
    input:
        truth=truth,
        genes=genes_of_every_treatment,
        species=species_of_every_method,
        bootstrap_species=species_of_every_bootstrap,
        given=by_content(scoring),
        changed=if_changed(scoring),
    output:
        branches=BATCH / "branches.parquet",
        distances=BATCH / "distances.parquet",
        attempts=BATCH / "attempts.parquet",
        notes=BATCH / "notes.parquet",
    log:
        BATCH_LOGS / "score.log",
    group:
        groups.of_scoring
    resources:
        mem_mb=scoring.memory,
        runtime=scoring.minutes,
    params:
        job=JOB,
        order=scoring.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"


gathering = steps.add("gather", "evaluation.score.gather", plan.summary)


rule gather:
    """The records of all batches, joined."""
    input:
        batch_branches=of_every_batch(BATCH / "branches.parquet"),
        batch_distances=of_every_batch(BATCH / "distances.parquet"),
        batch_attempts=of_every_batch(BATCH / "attempts.parquet"),
        batch_notes=of_every_batch(BATCH / "notes.parquet"),
        changed=if_changed(gathering),
    output:
        branches=RUN / "branches.parquet",
        distances=RUN / "distances.parquet",
        attempts=RUN / "attempts.parquet",
        notes=RUN / "work/notes.parquet",
    log:
        RUN / "logs/gather.log",
    group:
        "summary"
    resources:
        mem_mb=gathering.memory,
        runtime=gathering.minutes,
    params:
        job=JOB,
        order=gathering.order(),
    shell:
        "{params.job} <<<{params.order:q} &>{log:q}"
