# Give the account and the partition on the command line:
#   --default-resources slurm_account=ACCOUNT slurm_partition=PARTITION
executor: slurm
jobs: 500
# The most cores of one cluster job: the steps of a group run two at a time.
cores: 2
retries: 2
latency-wait: 60
keep-going: true
group-components:
  simulate: 20
