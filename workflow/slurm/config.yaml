# A Snakemake profile for Slurm; see docs/clusters.md. Memory is in MB and runtime in minutes.
executor: slurm
jobs: 100
retries: 2
latency-wait: 60
rerun-incomplete: true
default-resources:
  mem_mb: 4000 * attempt
  runtime: 60 * attempt
set-threads:
  search: 8
set-resources:
  search:
    mem_mb: 8000 * attempt
    runtime: 240 * attempt
