"""Try `ray up` and `ray submit` for real on one Linux machine, as root, with two SSH hosts.

    python cluster/two_hosts.py [--wheel] [--kill-worker]

It also runs `ray job submit` and `ray rsync-down`, and checks that both hosts computed runs and
that the results equal a local run's bit for bit. The hosts cannot see the checkout, and borrow this
Python's libraries. It needs openssh-server, rsync and iproute2.
"""

import argparse
import contextlib
import os
import shlex
import shutil
import subprocess
import sys
import urllib.error
import urllib.request
from collections.abc import Iterator
from pathlib import Path

import yaml
from rig import hosts, wheels
from rig.hosts import ADDRESSES, CHECKOUT, LAPTOP, WORK
from rig.steps import check, script, shell, wait_for
from rig.studies import STUDIES, compare_with_local, hosts_of, set_pace, write_studies

TOOLS = ("sshd", "ssh", "rsync")
CONFIG = LAPTOP / "cluster.yaml"
PACE = 0.005


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--wheel", action="store_true", help="use a wheel, and not the checkout")
    parser.add_argument("--kill-worker", action="store_true", help="kill the worker host midway")
    parser.add_argument("--built", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if not hosts.is_isolated():
        sys.exit((wheels.run_isolated_with_wheel if options.wheel else hosts.run_isolated)(TOOLS))
    hosts.build_network()
    started = start_ssh_hosts()
    write_studies()
    if options.wheel:
        os.chdir(LAPTOP)
        installed, pack = wheels.install_on_laptop(options.built), "swarmstudy pack"
        write_config(from_wheel())
    else:
        os.chdir(CHECKOUT)
        pack = "python cluster/pack.py"
        write_config(from_checkout())
    shell(f"ray up --yes {CONFIG}", quiet=True)
    nodes = "import ray; ray.init(); print('nodes:', len(ray.nodes()))"
    wait_for("the worker to join", lambda: "nodes: 2" in on_head("python", "-c", nodes), pause=15)

    if options.kill_worker:
        try_losing(started["worker"], pack)
        return
    for name in ("command", "tune", "both"):
        set_pace(PACE)
        shell(submit(pack, name))
        fetch_and_compare(name)
    check((WORK / "head/optuna.db").is_file(), "tuning's storage is in the head's home folder")
    try_jobs()
    with (STUDIES / "my_code.py").open("a") as code:
        code.write("CENTRE += 1\n")
    refusal = shell(submit(pack, "both"), quiet=True, status=1)
    check("my_code.py:bowl has been edited" in refusal, "an edit and its error travel", refusal)
    if options.wheel:
        try_renewing(installed)
    shell(f"ray down --yes {CONFIG}", quiet=True)


def start_ssh_hosts() -> "dict[str, subprocess.Popen[bytes]]":
    script(f"""
        mkdir /run/sshd
        ssh-keygen -q -t ed25519 -N '' -f {WORK}/key
        ssh-keygen -q -t ed25519 -N '' -f {WORK}/host-key
    """)
    (WORK / "sshd").write_text(f"""
        HostKey {WORK}/host-key
        AuthorizedKeysFile {WORK}/key.pub
        PasswordAuthentication no
        StrictModes no
        PidFile none
        SetEnv {" ".join(f'"{name}={value}"' for name, value in hosts.ENVIRONMENT.items())}
    """)
    sshd = f"{shutil.which('sshd')} -D -f {WORK}/sshd"
    return {name: hosts.start_host(name, sshd) for name in ADDRESSES}


def from_wheel() -> dict:
    """What `swarmstudy cluster` writes. Its install step runs as it is."""
    for name in ADDRESSES:
        wheels.borrowing_venv(WORK / name / ".swarmstudy/venv")
    shell("swarmstudy cluster")
    return yaml.safe_load(CONFIG.read_text())


def from_checkout() -> dict:
    """cluster.yaml less its install step, which would fetch a build tool."""
    borrow = f"export PATH={Path(sys.executable).parent}:$PATH PYTHONPATH=~/swarmstudy"
    install = [f"echo {shlex.quote(borrow)} >>~/.bashrc"]
    config = yaml.safe_load((CHECKOUT / "cluster.yaml").read_text())
    return config | {"head_setup_commands": install, "worker_setup_commands": install}


def write_config(config: dict) -> None:
    config["provider"] |= {"head_ip": ADDRESSES["head"], "worker_ips": [ADDRESSES["worker"]]}
    config["auth"] = {"ssh_user": "root", "ssh_private_key": f"{WORK}/key"}
    CONFIG.write_text(yaml.safe_dump(config))


def submit(pack: str, name: str) -> str:
    file = shlex.quote(str(STUDIES / f"{name}.yaml"))
    return f'ray submit {CONFIG} "$({pack} {file})" -- --out results/{name}'


def fetch_and_compare(name: str, both_hosts: bool = True) -> None:
    shell(f"ray rsync-down {CONFIG} results/{name} {LAPTOP}", quiet=True)
    compare_with_local(name, LAPTOP / name)
    if both_hosts:
        counts = hosts_of(LAPTOP / name)
        check(set(counts) == set(ADDRESSES), f"both hosts computed: {counts}")


def try_losing(worker: "subprocess.Popen[bytes]", pack: str) -> None:
    set_pace(PACE)
    with subprocess.Popen(submit(pack, "both"), shell=True, stdin=subprocess.DEVNULL) as driver:
        wait_for("the worker's runs", lambda: "worker" in hosts_of(WORK / "head/results/both"))
        check(driver.poll() is None, "the study is under way")
        worker.kill()
        print("Killed the worker host.", flush=True)
    check(driver.returncode == 0, "ray submit ended with status 0")
    fetch_and_compare("both")


def try_jobs() -> None:
    jobs = "--address http://127.0.0.1:8265"
    with tunnel("http://127.0.0.1:8265/api/healthz", "dashboard", str(CONFIG)):
        folder = shlex.quote(str(STUDIES))
        shell(f"ray job submit {jobs} --working-dir {folder} -- swarmstudy run job.yaml")
        refusal = shell(f"RAY_AUTH_TOKEN=wrong ray job list {jobs}", quiet=True, status=1)
        check("authentication" in refusal.lower(), "a wrong token is refused", refusal)
    fetch_and_compare("job", both_hosts=False)
    experiment = "http://127.0.0.1:5000/api/2.0/mlflow/experiments/get-by-name?experiment_name=job"
    with tunnel(experiment, "exec", str(CONFIG), "-p", "5000", "swarmstudy ui"):
        check(status_of(experiment) == 200, "the head's MLflow UI has the job's experiment")


def try_renewing(installed: Path) -> None:
    """Other code under the same version number must replace the head's."""
    with (installed / "study/runner.py").open("a") as source:
        source.write("# edited\n")
    refusal = shell(submit("swarmstudy pack", "tune"), quiet=True, status=1)
    check("Run `swarmstudy cluster` and `ray up`" in refusal, "older code is refused", refusal)
    shell("swarmstudy cluster")
    shell(f"ray up --yes --no-restart {CONFIG}", quiet=True)
    code = "from swarmstudy.installation import fingerprint; print(fingerprint())"
    ours = shell(f"python -Pc {shlex.quote(code)}", quiet=True).strip()
    check(ours in on_head("python", "-c", code), "the head has the edited swarmstudy")


@contextlib.contextmanager
def tunnel(url: str, *ray_command: str) -> Iterator[None]:
    silent = subprocess.DEVNULL
    ray = subprocess.Popen(["ray", *ray_command], stdin=silent, stdout=silent, stderr=silent)
    try:
        wait_for(url, lambda: status_of(url) is not None)
        yield
    finally:
        ray.kill()


def status_of(url: str) -> int | None:
    try:
        with urllib.request.urlopen(url, timeout=30) as answer:
            return answer.status
    except urllib.error.HTTPError as error:
        return error.code
    except OSError:
        return None


def on_head(*command: str) -> str:
    words = ["ray", "exec", str(CONFIG), shlex.join(command)]
    return subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, text=True).stdout


if __name__ == "__main__":
    main()
