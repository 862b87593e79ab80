#!/usr/bin/env bash
# Runs a study on all the CPUs of a Slurm allocation, with a Ray of its own:
#
#     sbatch slurm.sbatch study.yaml [options of swarmstudy run]
#     sbatch slurm.sbatch reproduce aoblmoa          # or audit, or compete
#
# It stops two to three minutes before the time limit, and the same line resumes it.
# Add your partition and account to these:
#SBATCH --job-name=swarmstudy
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --mem-per-cpu=1G
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append

# Load here the modules that your Python or your simulator needs.

set -u
fail() { echo "$1" >&2; exit 2; }
[[ ${SLURM_JOB_ID:-} && $# -gt 0 ]] || fail "Usage: sbatch slurm.sbatch study.yaml [options]"
case $1 in run | reproduce | audit | compete) ;; *) set -- run "$@" ;; esac
words=()
for word; do  # A job that Slurm has requeued goes on from its own results.
  [[ $word == --fresh && ${SLURM_RESTART_COUNT:-0} -gt 0 ]] || words+=("$word")
done

# The Python that wrote this script, where the nodes have it. Otherwise its wheel is installed.
python=@python@
install=swarmstudy-install
if ! "$python" -Pc 'import swarmstudy.installation' 2>/dev/null; then
  [[ -d $install ]] || fail "This node has no swarmstudy in $python. Submit from beside $install."
  bash "$install/install.sh" slurm || exit 2
  python=$HOME/.swarmstudy/venv/bin/python
fi

# Other jobs and other Rays may share a node, so this one has its own token, folder and ports.
random() { od -An -N"$1" -tx1 /dev/urandom | tr -d ' \n'; }
temp=/tmp/swarmstudy-$(random 6)  # short, since Ray's sockets are in it
RAY_AUTH_TOKEN=$(random 32)
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_TMPDIR=$temp
export RAY_memory_monitor_refresh_ms=0  # It would end our workers for another job's memory.
unset RAY_ADDRESS

# On each node, until SIGUSR1 or the job's end. `ray stop` would end other jobs' Rays too.
ray_node() {
  local python=$1 ray=
  shift
  mkdir -m 700 "$RAY_TMPDIR" || return
  # Ray's processes die with this one. Asked nicely, a head may take longer than Slurm allows.
  trap 'exec 2>/dev/null; kill -KILL $ray; sleep 1; rm -rf "$RAY_TMPDIR"; exit 0' USR1 TERM
  for _ in 1 2 3; do  # On a busy node or a slow disk, Ray gives up starting after 30 s.
    "$python" -Pm ray.scripts.scripts start --block --num-gpus=0 --object-store-memory=200000000 \
      --min-worker-port=0 --max-worker-port=0 --dashboard-agent-listen-port=0 "$@" \
      >"$RAY_TMPDIR/output" 2>&1 &
    ray=$!
    wait "$ray"
    echo "Ray has ended on $SLURMD_NODENAME, with status $?:" >&2
    tail -n 8 "$RAY_TMPDIR/output" >&2
    [[ ! -e $RAY_TMPDIR/ray/ray_current_cluster ]] || break  # It had started.
  done
  rm -rf "$RAY_TMPDIR"
}

steps=()
start_ray() {
  local node=$1 cpus=$2
  shift 2
  srun --nodelist="$node" --nodes=1 --ntasks=1 --ntasks-per-node=1 --cpus-per-task="$cpus" \
    --overlap --export=ALL --input=none --quiet \
    bash -c "$(declare -f ray_node)"'; ray_node "$@"' ray "$python" --num-cpus="$cpus" "$@" &
  steps+=($!)
}
trap 'trap "" USR1 TERM; kill -USR1 "${steps[@]}" 2>/dev/null; wait' EXIT
trap 'echo "Stopped before the study began. Ask for more time." >&2; exit 143' USR1 TERM

# Slurm writes three nodes with 8, 8 and 4 CPUs as 8(x2),4.
mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
mapfile -t cpus < <(tr ',' '\n' <<<"$SLURM_JOB_CPUS_PER_NODE" |
  awk -F'[(x)]+' '{ for (i = 0; i < ($2 ? $2 : 1); i++) print $1 }')
for i in "${!nodes[@]}"; do
  [[ ${nodes[i]} != "$SLURMD_NODENAME" ]] || head=$i
done

# Ray finds its other ports itself, when given 0.
port=$("$python" -Pc 'import socket; s = socket.socket(); s.bind(("", 0)); print(s.getsockname()[1])')
start_ray "${nodes[head]}" "${cpus[head]}" \
  --head --port=0 --ray-client-server-port="$port" --include-dashboard=false
until address=$(grep -s . "$temp/ray/ray_current_cluster"); do
  kill -0 "${steps[0]}" 2>/dev/null || fail "Ray did not start on ${nodes[head]}."
  sleep 1
done
for i in "${!nodes[@]}"; do  # The study takes each on as it joins.
  [[ $i == "$head" ]] || start_ray "${nodes[i]}" "${cpus[i]}" --address="$address"
done

echo "Job $SLURM_JOB_ID: Ray at $address, on $SLURM_JOB_NODELIST with CPUs ${cpus[*]}."
PYTHONUNBUFFERED=1 "$python" -Pm swarmstudy "${words[@]}" --address "$address" &
driver=$!
trap 'echo "The job is about to end. Submit it again to resume."; kill $driver' USR1
# `scancel` also ends Ray, for which the driver would wait in vain once it has saved its runs.
trap 'echo "Cancelled. Submit it again to resume."; sleep 5; kill -KILL $driver 2>/dev/null' TERM
until wait $driver; status=$?; ! kill -0 $driver 2>/dev/null; do :; done
exit $status
