#!/usr/bin/env bash
# Submits a campaign to Slurm: a job array of shards, then a job that writes the report.
# Submit it again to resume or grow the campaign. GANGLAB names the binary if it is not on PATH.
set -euo pipefail

if [ $# -lt 3 ] || ! [[ $3 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 CONFIG DIR SHARDS [sbatch options, such as --cpus-per-task=16 --time=8:00:00]" >&2
  exit 2
fi
config=$1 shards=$3
out=$(realpath -m -- "$2")
shift 3
if ! ganglab=$(command -v -- "${GANGLAB:-ganglab}"); then
  echo "error: ${GANGLAB:-ganglab} is not found; install it, or set GANGLAB to its path" >&2
  exit 2
fi
ganglab=$(realpath -- "$ganglab")
job=$(dirname -- "$(realpath -- "$0")")/slurm-job.sh

# A bad config should fail here, and not once in every shard.
"$ganglab" run --out "$out" --dry-run --threads 1 -- "$config" >&2

# The jobs read a copy, so that editing the config cannot affect one that starts late or is requeued.
mkdir -p -- "$out/slurm"
logs=$(mktemp -d -- "$out/slurm/$(date +%Y%m%d-%H%M%S)-XXX")
chmod --reference="$out/slurm" -- "$logs"
cp -- "$config" "$logs/"
config=$logs/$(basename -- "$config")

common=(--parsable --requeue --open-mode=append --nodes=1 --ntasks=1 "--chdir=$logs")
array=$(sbatch "${common[@]}" --job-name=ganglab "--array=0-$((shards - 1))" --output=shard-%a.log "$@" \
  "$job" "$ganglab" "$out" "$config" "$shards")
array=${array%%;*}
# `afterany` runs the report even if a shard fails. It is then marked partial and names that shard.
report=$(sbatch "${common[@]}" --job-name=ganglab-report --output=report.log "$@" "--dependency=afterany:$array" \
  "$job" "$ganglab" "$out")
echo "Submitted $shards shards as job $array, and the report as job ${report%%;*}. Logs are in $logs"
