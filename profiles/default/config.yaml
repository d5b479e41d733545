# Snakemake reads this for every run of the Snakefile beside it.
rerun-incomplete: true
# A job's settings and code are in its task file. Snakemake's metadata, which do not travel with a
# run's folder, must not overrule that file.
rerun-triggers: [mtime, code]
max-checksum-file-size: 0
