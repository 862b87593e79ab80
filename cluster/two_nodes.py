"""Try the Slurm script for real on one Linux machine, as root, with two nodes.

    python cluster/two_nodes.py

From a wheel, a study runs until its time limit while a second job comes and goes on the same nodes.
It is submitted again and cancelled, and then submitted once more. It must equal a local run bit for
bit. The nodes share the laptop's home folder. It needs slurm-wlm, munge and iproute2.
"""

import argparse
import contextlib
import os
import socket
import subprocess
import sys
from pathlib import Path

import psutil
from rig import hosts, wheels
from rig.hosts import ADDRESSES, BRIDGE, LAPTOP, WORK
from rig.steps import check, script, shell, wait_for
from rig.studies import STUDIES, compare_with_local, hosts_of, set_pace, write_studies

TOOLS = ("slurmctld", "slurmd", "munged", "mungekey")
SLURM = WORK / "slurm"
RESULTS = STUDIES / "results"
NODES = "\n".join(
    f"NodeName={name} NodeAddr={address} CPUs=4 RealMemory=8000"
    for name, address in ADDRESSES.items()
)
CONFIG = f"""\
ClusterName=trial
SlurmctldHost={socket.gethostname().partition(".")[0]}({BRIDGE})
AuthInfo=socket={SLURM}/munge.socket
StateSaveLocation={SLURM}/state
SlurmdSpoolDir={SLURM}/%n
SlurmctldPidFile={SLURM}/slurmctld.pid
SlurmdPidFile={SLURM}/%n.pid
SlurmctldLogFile={SLURM}/slurmctld.log
SlurmdLogFile={SLURM}/%n.log
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
MailProg=/bin/true
{NODES}
PartitionName=all Nodes=ALL Default=YES
"""

Nodes = dict[str, psutil.Process]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--built", help=argparse.SUPPRESS)
    wheel = parser.parse_args().built
    if not hosts.is_isolated():
        sys.exit(wheels.run_isolated_with_wheel(TOOLS))
    hosts.build_network()
    wheels.install_on_laptop(wheel)
    nodes = start_slurm()
    write_studies()
    os.chdir(STUDIES)
    shell("swarmstudy cluster --for slurm")

    set_pace(0.03)
    first = submit("--cpus-per-task=1 slurm.sbatch both.yaml")
    wait_for_runs(first, lambda: len(hosts_of(RESULTS / "both")) == 2)
    check(workers(nodes) == [1, 1], "each node has a worker for its one CPU of four")
    try_a_neighbour()
    check(state(first)["JobState"] == "RUNNING", "the first job outlives its neighbour")
    minutes = int(state(first)["RunTime"].split(":")[1]) + 3  # The warning is then about due.
    shell(f"scontrol update JobId={first} TimeLimit={minutes}", quiet=True)
    ended(first, nodes, "FAILED", "143:0", "Submit it again to resume")
    stopped = count()
    check(0 < stopped < 240, f"it stopped itself in time, and kept {stopped} runs")

    second = submit("--cpus-per-task=2 slurm.sbatch both.yaml")
    wait_for_runs(second, lambda: count() > stopped and workers(nodes) == [2, 2])
    shell(f"scancel {second}")
    ended(second, nodes, "CANCELLED", None, "Cancelled. Submit it again")

    set_pace(0)
    found = f"found {count()} already done"
    ended(submit("--cpus-per-task=1 slurm.sbatch both.yaml"), nodes, "COMPLETED", "0:0", found)
    compare_with_local("both", RESULTS / "both")


def start_slurm() -> Nodes:
    (SLURM / "state").mkdir(parents=True)
    (SLURM / "slurm.conf").write_text(CONFIG)
    os.environ["SLURM_CONF"] = str(SLURM / "slurm.conf")
    # With this file, Ray's head does not ask the cloud metadata addresses where it is.
    (LAPTOP / "ray_bootstrap_config.yaml").write_text("{}")
    script(f"""
        cd {SLURM}
        mungekey --create --keyfile $PWD/munge.key
        munged --force --key-file $PWD/munge.key --socket $PWD/munge.socket \\
          --pid-file $PWD/munge.pid --log-file $PWD/munge.log --seed-file $PWD/munge.seed
        slurmctld
    """)
    slurmd = "slurmd -D >/dev/null 2>&1"
    nodes = {name: psutil.Process(hosts.start_host(name, slurmd).pid) for name in ADDRESSES}
    wait_for("Slurm's nodes", lambda: subprocess.getoutput("sinfo -ho '%D %t'") == "2 idle")
    return nodes


def try_a_neighbour() -> None:
    """Its script names a Python that the nodes lack, so it installs the wheel."""
    text = Path("slurm.sbatch").read_text().replace(f"{LAPTOP}/venv/", "/elsewhere/")
    Path("copied.sbatch").write_text(text)
    packages = wheels.borrowing_venv(LAPTOP / ".swarmstudy/venv")
    job = submit("--nodes=2 --ntasks-per-node=2 --cpus-per-task=1 copied.sbatch job.yaml")
    ended(job, {}, "COMPLETED", "0:0", "with CPUs 2 2.")
    check((packages / "study").is_dir(), "the neighbour installed the wheel")


def submit(words: str) -> str:
    return shell(f"sbatch --parsable {words}", quiet=True).strip()


def state(job: str) -> dict[str, str]:
    words = subprocess.getoutput(f"scontrol show job {job}").split()
    return dict(word.split("=", 1) for word in words if "=" in word)


def is_over(job: str) -> bool:
    return state(job)["JobState"] not in ("PENDING", "RUNNING", "COMPLETING")


def output(job: str) -> str:
    return subprocess.getoutput(f"cat slurm-{job}.out")


def wait_for_runs(job: str, condition) -> None:
    wait_for(f"job {job}'s runs", lambda: is_over(job) or condition(), pause=3)
    check(not is_over(job), f"job {job} is computing", output(job))


def ended(job: str, nodes: Nodes, ending: str, code: str | None, words: str) -> None:
    wait_for(f"job {job} to end", lambda: is_over(job), pause=2)
    print(output(job), flush=True)
    facts = state(job)
    claim = "job {JobId} is {JobState} ({ExitCode}) after {RunTime} of {TimeLimit}".format(**facts)
    check(facts["JobState"] == ending and code in (None, facts["ExitCode"]), claim)
    check(words in output(job), f'it says "{words}"')
    for name, node in nodes.items():
        left = [line for line in command_lines(node) if "slurm" not in line]
        left += map(str, Path(f"/proc/{node.pid}/root/tmp").glob("swarmstudy-" + "?" * 12))
        check(not left, f"it left no process and no Ray folder on {name}", "\n".join(left))


def count() -> int:
    return sum(hosts_of(RESULTS / "both").values())


def workers(nodes: Nodes) -> list[int]:
    lines = map(command_lines, nodes.values())
    return [sum(line.startswith("ray::SwarmstudyWorker") for line in node) for node in lines]


def command_lines(node: psutil.Process) -> list[str]:
    lines = []
    for process in node.children(recursive=True):
        with contextlib.suppress(psutil.Error):
            lines.append(" ".join(process.cmdline()))
    return list(filter(None, lines))


if __name__ == "__main__":
    main()
