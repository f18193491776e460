#!/usr/bin/env bash
# Submits a campaign to Slurm: a job array of shards, then a job that writes the report.
# Submit it again to resume or grow the campaign. GANGLAB names the binary if it is not on PATH.
set -euo pipefail

if [ $# -lt 3 ] || ! [[ $3 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 CONFIG DIR SHARDS [--throttle=N] [sbatch options, such as --cpus-per-task=16 --time=8:00:00]" >&2
  exit 2
fi
config=$1 shards=$3
out=$(realpath -m -- "$2")
shift 3

# An --array of the user's applies to the shards alone, and the report goes to whichever cluster they get.
indices=0-$((shards - 1)) throttle='' options=() clusters=()
while [ $# -gt 0 ]; do
  option=$1
  shift
  case $option in
    --throttle | --array | --clusters | --cluster) option=$option=${1-} && shift $(($# > 0)) ;;
    -a | -M) option=$option${1-} && shift $(($# > 0)) ;;
  esac
  case $option in
    --throttle=*) throttle=%${option#*=} ;;
    --array=*) indices=${option#*=} ;;
    -a*) indices=${option#-a} ;;
    --clusters=* | --cluster=* | -M*) clusters=("$option") ;;
    *) options+=("$option") ;;
  esac
done
if ! [[ $throttle =~ ^(%[1-9][0-9]*)?$ ]]; then
  echo "error: --throttle takes the most shards that may run at once, such as --throttle=50" >&2
  exit 2
fi
[ -z "$throttle" ] || indices=${indices%\%*}$throttle
[[ $indices != %* ]] || indices=0-$((shards - 1))$indices
# sbatch would apply this to the report too.
unset SBATCH_ARRAY_INX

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
home=$(realpath -- "$(dirname -- "$config")")
config=$logs/$(basename -- "$config")

common=(--parsable --requeue --open-mode=append --nodes=1 --ntasks=1 "--chdir=$logs")
submitted=$(sbatch "${common[@]}" --job-name=ganglab "--array=$indices" --output=shard-%a.log \
  ${options[@]+"${options[@]}"} ${clusters[@]+"${clusters[@]}"} "$job" "$ganglab" "$out" "$config" "$shards" "$home")
array=${submitted%%;*} where=''
if [[ $submitted == *\;* ]]; then
  clusters=("--clusters=${submitted#*;}") where=" on cluster ${submitted#*;}"
fi
# `afterany` runs the report even if a shard fails. It is then marked partial and names that shard.
report=$(sbatch "${common[@]}" --job-name=ganglab-report --output=report.log \
  ${options[@]+"${options[@]}"} ${clusters[@]+"${clusters[@]}"} "--dependency=afterany:$array" "$job" "$ganglab" "$out")
echo "Submitted $shards shards as job $array$where, and the report as job ${report%%;*}. Logs are in $logs"
