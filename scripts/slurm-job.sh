#!/usr/bin/env bash
# What slurm-submit.sh runs on a node: one shard if a config is given, and else the report.
# usage: slurm-job.sh GANGLAB DIR [CONFIG SHARDS [FOLDER AT WHICH ITS PATHS START]]
set -euo pipefail

ganglab=$1 out=$2
threads=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}
echo "Starting on $threads CPUs, after ${SLURM_RESTART_COUNT:-0} restarts"
# `exec` lets Slurm's SIGTERM reach ganglab, which stores its work. A requeued job carries on from there.
if [ $# -eq 2 ]; then
  exec "$ganglab" report "$out" --threads "$threads"
fi
exec "$ganglab" run "$3" --out "$out" --shard "$SLURM_ARRAY_TASK_ID/$4" --threads "$threads" ${5:+--relative-to "$5"}
