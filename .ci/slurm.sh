#!/usr/bin/env bash
# Runs scripts/slurm-submit.sh on a private one-node Slurm, requeues a running shard, and compares
# the results with those of one plain run. It needs root.
set -euo pipefail
submit=$PWD/scripts/slurm-submit.sh
work=$(mktemp -d)
chmod 755 "$work"
export SLURM_CONF=$work/slurm.conf
daemons=()
finish() {
  local status=$?
  [ "$status" -eq 0 ] || tail -n 20 "$work"/*.log "$work"/*/slurm/*/*.log || true
  timeout 10 scancel --user=root 2>/dev/null || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$work"
}
trap finish EXIT
cd "$work"

# Polls a command for up to three minutes.
await() {
  for _ in $(seq 900); do
    if "$@"; then return; fi
    sleep 0.2
  done
  echo "timed out: $*" >&2
  exit 1
}
node_is_idle() { [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }
is_pending() { [ "$(squeue --noheader --jobs="$1" --format=%T)" = PENDING ]; }
has_pieces() { compgen -G "$out/sets/*.parquet" >/dev/null; }

host=$(hostname -s)
cat >slurm.conf <<CONF
ClusterName=ganglab
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket,cred_expire=10
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=$host Default=YES State=UP
CONF
mkdir state spool
(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
  --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >munged.log 2>&1 &
daemons+=($!)
await test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D -N "$host" >slurmd.log 2>&1 &
daemons+=($!)
await node_is_idle

"$GANGLAB" init - | sed 's/^sets = 200/sets = 800/; s/^# \(\[mine\]\)/\1/; s/^# \(tests = \["gang\/dm"\).*/\1]\nscenarios = 20/' >"my config.toml"
printf '%s\n' 'def narrow(tasks, m):' '    return all(task.width < m / 2 for task in tasks)' >own.py
sed -i '0,/^tests = \[/s//&"own.py:narrow", /' "my config.toml"
out="$work/100% 'odd' name"
"$submit" "my config.toml" "$out" 3 --throttle=2 --cpus-per-task=1 | tee submitted.txt
shard=$(sed -E 's/.*shards as job ([0-9]+).*/\1/' submitted.txt)_0
await has_pieces
scontrol requeue "$shard"
await is_pending "$shard"
await queue_is_empty

grep -F 'Starting on 1 CPUs, after 1 restarts' "$out"/slurm/*/shard-0.log
grep -F 'The report is in' "$out"/slurm/*/report.log
"$GANGLAB" run "my config.toml" --out clean >/dev/null 2>&1
grep -F ',narrow,' "$out/curves.csv" >/dev/null
cmp clean/curves.csv "$out/curves.csv"
cmp clean/violations.csv "$out/violations.csv"
echo "Three shards on Slurm, one of them requeued, give the results of one run"
