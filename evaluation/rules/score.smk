rule score:
    """Every branch's support and length beside the truth, and every tree's distance from it."""
    input:
        task=task_file("score"),
        truth=truth,
        genes=genes_of_every_treatment,
        species=species_of_every_method,
        bootstrap_species=species_of_every_bootstrap,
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
        mem_mb=megabytes("score"),
        runtime=minutes("score"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.score.job {input.task:q}"
        " --in truth {input.truth:q} --in genes {input.genes:q} --in species {input.species:q}"
        " --in bootstrap_species {input.bootstrap_species:q}"
        " --out branches {output.branches:q} --out distances {output.distances:q}"
        " --out attempts {output.attempts:q} --out notes {output.notes:q} &>{log:q}"


rule gather:
    """The records of all batches, joined."""
    input:
        task=task_file("gather"),
        batch_branches=of_every_batch(BATCH / "branches.parquet"),
        batch_distances=of_every_batch(BATCH / "distances.parquet"),
        batch_attempts=of_every_batch(BATCH / "attempts.parquet"),
        batch_notes=of_every_batch(BATCH / "notes.parquet"),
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
        mem_mb=megabytes("gather"),
        runtime=minutes("gather"),
    params:
        run=RUN_MODULE,
    shell:
        "{params.run} evaluation.score.gather {input.task:q}"
        " --in batch_branches {input.batch_branches:q}"
        " --out branches {output.branches:q} --out distances {output.distances:q}"
        " --out attempts {output.attempts:q} --out notes {output.notes:q} &>{log:q}"
