#!/bin/bash
#SBATCH --job-name=bbbrem
#SBATCH --array=1-100
#SBATCH --cpus-per-task=1
#SBATCH --time=00:10:00
#
# Each task of the array takes its number as its seed, and writes 10,000 events as plain HepMC3 for a
# detector simulation: 9 MB a task. When all have ended:
#     bbbrem merge job-*.json --plot spectrum.svg
set -euo pipefail
task=$SLURM_ARRAY_TASK_ID

bbbrem generate --machine fcc-ee-z --events "${EVENTS:-1e4}" --hist photon_fraction:40:0.01:1:log \
    --seed "$task" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --output "events-$task.hepmc3" --json > "job-$task.unfinished"
mv "job-$task.unfinished" "job-$task.json"
