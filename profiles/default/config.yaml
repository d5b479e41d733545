# Snakemake reads this for every run of the Snakefile beside it.
# A killed run resumes as it is: the workflow holds a lock of its own, which ends with the process.
rerun-incomplete: true
nolock: true
# Changes of settings and code are found from stamps in the run's folder, which travel with it.
rerun-triggers: [mtime]
