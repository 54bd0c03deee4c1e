#!/bin/bash
#SBATCH --job-name=bbbrem
#SBATCH --array=1-100
#SBATCH --cpus-per-task=4
#SBATCH --time=00:30:00
#
# Each task of the array takes its number as its seed. When all have ended:
#     bbbrem merge job-*.json --plot spectrum.svg
set -euo pipefail
task=$SLURM_ARRAY_TASK_ID

bbbrem generate --machine fcc-ee-z --events "${EVENTS:-1e7}" --hist photon_fraction:40:0.01:1:log \
    --seed "$task" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --output "events-$task.hepmc3.zst" --json > "job-$task.unfinished"
mv "job-$task.unfinished" "job-$task.json"
