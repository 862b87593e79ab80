"""Two hosts and a laptop on one Linux machine, made of namespaces, in a network with no route out.

Every process and file in them ends with the script.
"""

import os
import shlex
import shutil
import signal
import socket
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from rig.steps import script, wait_for
from swarmstudy.folders import cache_folder
from swarmstudy.installation import PACKAGES

CHECKOUT = Path(__file__).resolve().parents[2]
BRIDGE, ADDRESSES = "10.77.0.1", {"head": "10.77.0.2", "worker": "10.77.0.3"}
WORK = Path("/run/two-hosts")  # on a tmpfs that only this script's namespaces see
LAPTOP = WORK / "laptop"
REAL_TMP = Path("/run/real-tmp")
ENVIRONMENT = {  # of the laptop and the hosts
    "SWARMSTUDY_CACHE": str(cache_folder()),
    "PIP_NO_INDEX": "1",
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_worker_niceness": "0",
}

_TIME_LIMIT = 1800  # seconds


def is_isolated() -> bool:
    return os.getppid() == 1 and "SWARMSTUDY_TWO_HOSTS" in os.environ


def run_isolated(tools: Sequence[str], *arguments: str) -> int:
    """Run this script again in new namespaces. All in them ends with their first process."""
    missing = [tool for tool in (*tools, "ip", "unshare") if not shutil.which(tool)]
    if missing or os.geteuid():
        sys.exit(f"This needs root, and {', '.join(tools)}, ip and unshare. Missing: {missing}")
    unshare = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
    environment = ENVIRONMENT | {
        "SWARMSTUDY_TWO_HOSTS": "1",
        "HOME": str(LAPTOP),
        "LANG": "C.UTF-8",
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "PYTHONPATH": str(CHECKOUT),
    }
    again = [sys.executable, *sys.argv, *arguments]
    command = [*unshare, "sh", "-c", '"$@"; exit $?', "sh", *again]
    with subprocess.Popen(command, env=environment) as first:
        try:
            return first.wait()
        finally:
            first.kill()


def build_network() -> None:
    signal.alarm(_TIME_LIMIT)
    script(f"""
        mount -t tmpfs tmpfs /run
        mkdir -p {REAL_TMP} {LAPTOP}
        mount --rbind /tmp {REAL_TMP}
        {_private_tmp()}
        mount --bind -o ro {shlex.quote(sys.prefix)} {shlex.quote(sys.prefix)}
        ip link set lo up
        ip link add bridge0 type bridge
        ip address add {BRIDGE}/24 dev bridge0
        ip link set bridge0 up
    """)
    # With no route out, Ray finds a host's address by its name.
    names = {"localhost": "127.0.0.1", socket.gethostname(): BRIDGE, **ADDRESSES}
    (WORK / "hosts").write_text("".join(f"{names[name]} {name}\n" for name in names))
    script(f"mount --bind {WORK}/hosts /etc/hosts")


def start_host(name: str, service: str) -> "subprocess.Popen[bytes]":
    """A host with its own network, processes, name, home folder and /tmp, and with no checkout."""
    home = WORK / name
    home.mkdir(exist_ok=True)
    (WORK / f"{name}.passwd").write_text(
        f"root:x:0:0::{home}:/bin/bash\nsshd:x:100:65534::/run/sshd:/usr/sbin/nologin\n"
    )
    hidden = shlex.join(str(CHECKOUT / folder) for folder in (*PACKAGES, "cluster", "examples"))
    boot = f"""
        hostname {name}
        {_private_tmp()}
        for folder in {hidden}; do mount -t tmpfs tmpfs "$folder"; done
        mount --bind {WORK}/{name}.passwd /etc/passwd
        touch {home}/booted
        until ip link show eth0 >/dev/null 2>&1; do sleep 0.1; done
        ip link set lo up
        ip address add {ADDRESSES[name]}/24 dev eth0
        ip link set eth0 up
        {service}
        exit
    """
    namespaces = ["--net", "--pid", "--uts", "--fork", "--kill-child", "--mount-proc"]
    host = subprocess.Popen(["unshare", *namespaces, "bash", "-ec", boot], cwd=home)
    wait_for(f"the host {name}", (home / "booted").exists)
    script(f"""
        ip link add {name} type veth peer name eth0 netns {host.pid}
        ip link set {name} master bridge0 up
    """)
    return host


def _private_tmp() -> str:
    """Commands that give a new /tmp, which keeps only the folders that the script needs."""
    needed = {CHECKOUT, Path(sys.prefix), Path(sys.base_prefix), cache_folder()}
    commands = ["mount -t tmpfs tmpfs /tmp"]
    for folder in sorted(folder for folder in needed if folder.is_relative_to("/tmp")):
        real = REAL_TMP / folder.relative_to("/tmp")
        commands += [shlex.join(["mount", "--mkdir", "--bind", str(real), str(folder)])]
    return "; ".join(commands)
