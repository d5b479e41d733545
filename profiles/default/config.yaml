# Snakemake reads this for every run of the Snakefile beside it. It lets a killed run resume as it
# is: the workflow holds a lock of its own, which ends with the process.
rerun-incomplete: true
nolock: true
