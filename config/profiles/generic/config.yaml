# For any scheduler with a command that submits a script. `runtime` is in minutes.
# Give the account and the queue on the command line:
#   --default-resources account=ACCOUNT queue=QUEUE
executor: cluster-generic
# PBS Pro and OpenPBS:
cluster-generic-submit-cmd: >-
  qsub -V -A {resources.account} -q {resources.queue}
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
# SGE, where memory is for each slot:
# cluster-generic-submit-cmd: >-
#   qsub -terse -V -cwd -A {resources.account} -q {resources.queue} -pe smp {threads}
#   -l h_vmem=$(({resources.mem_mb} / {threads}))M -l h_rt=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel
jobs: 500
cores: 2
retries: 2
latency-wait: 60
keep-going: true
group-components:
  simulate: 20
