# Tried only on a SLURM cluster of one node. See docs/howto/clusters.md.
#
#   pip install snakemake-executor-plugin-slurm
#   snakemake --profile workflow/profiles/slurm --configfile config/phoenix.yaml

executor: slurm
jobs: 50
local-cores: 2

# No job gets more threads than this. It is set above any node's count, so that `workers` decides.
cores: 4096

# A shared disk may be slow to show a file that another node wrote.
latency-wait: 60

# A job that is pre-empted, or loses its node, resumes from its last finished model.
retries: 2

# For rules that declare none of their own.
default-resources:
  mem_mb: 2000
  runtime: 60
  # slurm_account: my_account
  # slurm_partition: my_partition
