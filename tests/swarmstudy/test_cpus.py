import os
import subprocess
import sys

import pytest

from swarmstudy import cpus

V2 = "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = "35 30 0:31 {} /sys/fs/cgroup/cpu,cpuacct ro shared:9 - cgroup cgroup rw,cpu,cpuacct\n"


def version_1(group, quota):
    folder = f"cpu,cpuacct/{group}"
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100_000}


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """128 CPUs, and the kernel's files of a process in some control groups."""
    quotas = cpus._quotas
    monkeypatch.setattr(cpus, "_quotas", lambda root: quotas(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(128))
    monkeypatch.delenv("SLURM_CPUS_ON_NODE", raising=False)

    def lay_out(groups, mounts, limits):
        files = {f"sys/fs/cgroup/{name}": limit for name, limit in limits.items()}
        files |= {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts.strip()}
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return lay_out


@pytest.mark.parametrize(
    ("groups", "mounts", "limits", "expected"),
    [
        ("0::/", V2, {"cpu.max": "max 100000"}, 128),
        ("0::/", V2, {"cpu.max": "50000 100000"}, 1),
        ("0::/", V2, {"cpu.max": "125000 50000"}, 2),
        ("0::/", V2, {"cpu.max": "99000000 100000"}, 128),
        ("0::/a/b:c", V2, {"a/cpu.max": "400000 100000", "a/b:c/cpu.max": "max 100000"}, 4),
        ("0::/a/b", V2, {"a/cpu.max": "400000 100000", "a/b/cpu.max": "300000 100000"}, 3),
        ("0::/a", V2, {"other/cpu.max": "100000 100000"}, 128),
        ("3:cpu,cpuacct:/", V1.format("/"), version_1("", -1), 128),
        ("3:cpu,cpuacct:/docker/7f", V1.format("/docker/7f"), version_1("", 50_000), 1),
        (
            "5:cpuset:/c\n3:cpu,cpuacct:/a/b\n0::/d",
            V1.format("/") + V2,
            version_1("a", 600_000) | version_1("a/b", -1) | version_1("c", 100_000),
            6,
        ),
    ],
)
def test_the_tightest_quota_counts(machine, groups, mounts, limits, expected):
    machine(groups, mounts, limits)
    assert cpus.usable_cpus() == expected


@pytest.mark.parametrize(("share", "expected"), [("4", 4), ("256", 128), ("", 128), ("4(x2)", 128)])
def test_a_slurm_job_keeps_to_its_share(machine, monkeypatch, share, expected):
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", share)
    assert cpus.usable_cpus() == expected


def test_the_affinity_mask_counts():
    code = "from swarmstudy.cpus import usable_cpus; print(usable_cpus())"
    one = {min(os.sched_getaffinity(0))}
    command = [sys.executable, "-c", code]
    assert (
        subprocess.check_output(command, preexec_fn=lambda: os.sched_setaffinity(0, one)) == b"1\n"
    )
