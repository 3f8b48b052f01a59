#!/bin/sh
# Runs `ufl compare --slurm` on a real Slurm and checks that it gives the costs of a plain run. The cluster
# is one node on 127.0.0.1, with a key, ports and configuration of its own in a temporary folder. Its
# daemons are stopped at the end, and a Slurm that the machine belongs to is not touched.
set -eu
cd "$(dirname "$0")/.."
ufl=$PWD/bin/ufl
PATH=$PATH:/usr/sbin

fail() {
	echo "test-slurm: $*" >&2
	exit 1
}

installed() {
	for program in munged slurmctld slurmd sbatch; do
		command -v $program >/dev/null || return
	done
}

if ! installed; then
	[ "$(id -u)" = 0 ] && command -v apt-get >/dev/null ||
		fail "this needs Slurm and MUNGE. On Debian or Ubuntu: sudo apt-get install slurm-wlm munge"
	echo "test-slurm: apt-get install slurm-wlm munge"
	apt-get update -qq
	DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends slurm-wlm munge
fi

# Settings meant for another cluster must not send the jobs there.
for name in $(env | sed -nE 's/^((SLURM|SBATCH|SQUEUE|SINFO|SCANCEL)_[A-Z_]+)=.*/\1/p'); do
	unset "$name"
done

root=$(mktemp -d /tmp/ufl-slurm.XXXXXX) # short, as it holds sockets
chmod 755 "$root"
export SLURM_CONF="$root/slurm.conf"
daemons=
running=

finish() {
	status=$?
	set +e
	[ -z "$running" ] || timeout 10 scancel --partition=test
	for pid in $daemons; do
		kill "$pid" && wait "$pid"
	done 2>/dev/null
	[ $status = 0 ] || find "$root" -name '*.log' -exec tail -n 15 -v {} + >&2
	rm -rf "$root"
	exit $status
}
trap finish EXIT
trap 'exit 1' INT TERM HUP

# start runs a daemon. The last one started is the first to be stopped.
start() {
	"$@" >"$root/$1.log" 2>&1 &
	daemons="$! $daemons"
}

# await repeats a command until it succeeds, for up to two minutes.
await() {
	for _ in $(seq 240); do
		"$@" && return
		for pid in $daemons; do
			kill -0 "$pid" 2>/dev/null || fail "a daemon has ended"
		done
		sleep 0.5
	done
	fail "gave up waiting for: $*"
}

in_use() { grep -qs ":$(printf %04X "$1") " /proc/net/tcp /proc/net/tcp6; }
node_is_idle() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }
queue_is_empty() { jobs=$(squeue --noheader) && [ -z "$jobs" ]; }

port=$((20000 + $$ % 10000))
while in_use $port || in_use $((port + 1)); do
	port=$((port + 2))
done

# Slurm listens either on every address or on that of the host's name. Either way it takes only what is
# signed with this test's key.
listen=
case $(getent ahostsv4 "$(hostname)" | head -n 1) in
127.0.0.1\ *) listen=CommunicationParameters=NoInAddrAny,NoCtldInAddrAny ;;
esac

mkdir "$root/state" "$root/spool"
cat >"$SLURM_CONF" <<CONF
ClusterName=ufl-test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
$listen
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
CredType=cred/munge
AuthInfo=socket=$root/munge.socket
StateSaveLocation=$root/state
SlurmdSpoolDir=$root/spool
SlurmctldPidFile=$root/slurmctld.pid
SlurmdPidFile=$root/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=node Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >"$root/munge.key")
start munged --foreground --key-file="$root/munge.key" --socket="$root/munge.socket" \
	--pid-file="$root/munged.pid" --seed-file="$root/munged.seed"
await test -S "$root/munge.socket"
start slurmctld -D
await in_use $port
start slurmd -D -N node
await node_is_idle
running=yes

# The names have what a shell or sbatch would take for something else.
work="$root/it's 100% \$HOME"
mkdir "$work"
cd "$work"
cat >"my experiment.yaml" <<'YAML'
instances: [{family: hardness, n: 31, count: 4}, {family: sphere, n: 60, dim: 16, count: 3}]
stacks: [jms, li, lee-shin-bifactor]
YAML
compare() { "$ufl" compare "my experiment.yaml" --set rounder.trials=2 --threads 1 "$@"; }
same_costs() {
	cut -d, -f1-5,7 plain/runs.csv >want
	cut -d, -f1-5,7 "$1/runs.csv" | diff want - || fail "$1 differs from the plain run"
	[ -s "$1/report.html" ] || fail "$1 has no report"
}

compare --seeds 4 --out plain >/dev/null
[ "$(grep -cE ',(optimal|feasible),' plain/runs.csv)" = 84 ] || fail "the plain run has not 84 solutions"

compare --seeds 4 --out array --slurm 3 --sbatch=--time=5
await queue_is_empty
same_costs array
[ "$(find array/store -type f | wc -l)" = 3 ] || fail "not each of the 3 shards stored its runs"
grep -q ': 0 runs to do' array/slurm/merge-*.log || fail "the shards left runs to the merge"

# When shards are lost, here cancelled before they start, the merge does their runs.
compare --seeds 4 --out lost --slurm 3 --sbatch=--hold
array=$(squeue --noheader --name=ufl-shard --format=%F | head -n 1)
scancel "${array}_1" "${array}_2"
scontrol release "${array}_0" "$(squeue --noheader --name=ufl-merge --format=%i)"
await queue_is_empty
same_costs lost
grep -q ': 48 runs to do' lost/slurm/merge-*.log || fail "the merge did not do the runs of the lost shards"

compare --seeds 4 --out array --slurm 3 >/dev/null
queue_is_empty || fail "a finished experiment was submitted again"

if compare --out refused --slurm 2 --sbatch=--partition=nowhere 2>complaint || ! grep -q 'invalid partition' complaint; then
	fail "sbatch's refusal was not passed on"
fi

echo "test-slurm: ok, with $(sinfo --version)"
