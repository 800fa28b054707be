#!/bin/sh
# One shard of a batch for each task of a Slurm array:
#
#   sbatch --array=1-50 --cpus-per-task=8 scripts/batch.slurm RESULTS Problems/ --time 60
#   prover report RESULTS/*.jsonl
#
# All after RESULTS goes to `prover batch`. Submitting it again finishes what is left. To run only
# some tasks of the array again, set SHARDS to the array's first size.
#SBATCH --job-name=prover
#SBATCH --requeue
set -eu
results=${1:?usage: sbatch --array=1-N batch.slurm RESULTS PATH... [OPTION...]}
shift
shard=${SLURM_ARRAY_TASK_ID:?submit this with --array=1-N}
shards=${SHARDS:-$SLURM_ARRAY_TASK_COUNT}
mkdir -p "$results"
exec "${PROVER:-prover}" batch --shard "$shard/$shards" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
  --out "$results/$shard-of-$shards.jsonl" "$@"
