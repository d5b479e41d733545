# For any scheduler with a command that submits a script. `runtime` is in minutes.
# Give the account and the queue on the command line:
#   --default-resources account=ACCOUNT queue=QUEUE
# LOCALPP_CLUSTER_LOGS is the run's logs/cluster/, which keeps what each job printed.
executor: cluster-generic
# PBS Pro and OpenPBS:
cluster-generic-submit-cmd: >-
  qsub -V -A {resources.account} -q {resources.queue} -j oe -o "$LOCALPP_CLUSTER_LOGS/"
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
# SGE, where memory is for each slot:
# cluster-generic-submit-cmd: >-
#   qsub -terse -V -cwd -S /bin/sh -A {resources.account} -q {resources.queue} -pe smp {threads}
#   -j y -o "$LOCALPP_CLUSTER_LOGS/"
#   -l h_vmem=$(({resources.mem_mb} / {threads}))M -l h_rt=$(({resources.runtime} * 60))

# For PBS Pro, OpenPBS, Torque and SGE; Snakemake appends the job's id. A job that the scheduler has
# forgotten passes for a success, and then fails if its files are absent. A scheduler that does not
# answer is asked again.
cluster-generic-status-cmd: |-
  status() {
    command -v qstat >/dev/null || { echo "qstat was not found" >&2; exit 1; }
    if qstat -help 2>&1 | grep -Eq "^([A-Z/]*GE|OCS|GCS) "; then
      said=$(qstat -j "$1" 2>&1)
    else
      said=$(qstat -f "$1" 2>&1)
      case $said in *"Job has finished"*) said=$(qstat -x -f "$1" 2>&1) ;; esac
    fi
    case $said in
      *"job_state = "[FCX]*)
        case $said in *[Ee]"xit_status = 0"*) echo success ;; *) echo failed ;; esac ;;
      *"error reason"*) qdel "$1" >/dev/null 2>&1; echo failed ;;
      *[Uu]"nknown "[Jj]ob* | *"do not exist"*) echo success ;;
      *) echo running ;;
    esac
  }; status
cluster-generic-cancel-cmd: qdel
max-status-checks-per-second: 2
jobs: 500
# The most cores of one cluster job: the steps of a group run two at a time.
cores: 2
retries: 2
latency-wait: 60
keep-going: true
group-components:
  simulate: 20
