#!/bin/sh
# Runs a command against a one-node Slurm of its own, on loopback and with its own munge key, and then stops that.
#   scripts/local-slurm.sh COMMAND...
set -eu
PATH=$PATH:/usr/sbin
state=$(mktemp -d)
chmod 755 "$state"
daemons=

stop() {
  scancel --user="$(id -un)" 2>/dev/null || true
  for daemon in $daemons; do
    kill "$daemon" 2>/dev/null || true
    wait "$daemon" 2>/dev/null || true
  done
  rm -rf "$state"
}
trap stop EXIT
trap 'exit 1' INT TERM

start() {
  "$@" >> "$state/daemons.log" 2>&1 &
  daemons="$! $daemons"
}

await() {
  for _ in $(seq 300); do
    if "$@" >/dev/null 2>&1; then return; fi
    sleep 0.1
  done
  echo "Slurm did not start:" >&2
  cat "$state/daemons.log" >&2
  exit 1
}

node_is_idle() { [ "$(sinfo --noheader --format=%T)" = idle ]; }

# Slurm binds to the address of the host's name, so the daemons get a network and a name of their own.
if [ -z "${WHITTLE_SLURM_INSIDE:-}" ]; then
  trap - EXIT
  rmdir "$state"
  [ "$(id -u)" = 0 ] || map=--map-root-user
  WHITTLE_SLURM_INSIDE=1 exec unshare ${map:+"$map"} --net --uts "$0" "$@"
fi
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # without a second address, getaddrinfo takes IPv4 for unconfigured

export SLURM_CONF="$state/slurm.conf"
cat > "$SLURM_CONF" <<END
ClusterName=whittle
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
KillWait=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=all Nodes=localhost Default=YES State=UP
END
mkdir "$state/controller" "$state/node"
mungekey --create --keyfile="$state/munge.key"
start munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
  --pid-file="$state/munged.pid" --seed-file="$state/munged.seed"
await munge --no-input --socket="$state/munge.socket"
start slurmctld -D -c
start slurmd -D -N localhost
await node_is_idle
"$@"
