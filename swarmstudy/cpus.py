"""How many CPUs this process may use, which on a shared machine is fewer than it has."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def usable_cpus() -> int:
    """The least that the affinity mask, a container's quota and a Slurm job allow, and 1 at least.

    The mask covers `taskset` and cpusets. A quota of 2.5 CPUs gives 2.
    """
    has_mask = hasattr(os, "sched_getaffinity")
    limits: list[float] = [len(os.sched_getaffinity(0)) if has_mask else os.cpu_count() or 1]
    limits += _quotas(Path("/"))
    # Slurm enforces its share only where it is set up to.
    if (share := os.environ.get("SLURM_CPUS_ON_NODE", "")).isdecimal():
        limits.append(int(share))
    return max(1, int(min(limits)))


def _quotas(root: Path) -> Iterator[float]:
    """In CPUs, of this process's control groups and of each group above them."""
    for folder in _control_groups(root):
        for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:  # versions 2 and 1
            with contextlib.suppress(OSError, ValueError):  # No limit is "max", or -1.
                words = " ".join((folder / name).read_text() for name in names).split()
                quota, period = map(int, words)
                if quota > 0:
                    yield quota / period


def _control_groups(root: Path) -> Iterator[Path]:
    try:
        memberships = os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines()
        mounts = os.fsdecode((root / "proc/self/mountinfo").read_bytes()).splitlines()
    except OSError:  # not Linux
        return
    groups = {}  # by the type of their file system
    for _, controllers, group in (line.split(":", 2) for line in memberships):
        if not controllers or "cpu" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    for mount in mounts:
        place, _, system = mount.partition(" - ")
        if own := groups.get(system.partition(" ")[0]):
            top, point = place.replace("\\134", "\\").split()[3:5]
            # A container's mount may begin at its own group.
            inner = own.relative_to(top) if own.is_relative_to(top) else PurePosixPath()
            yield from (root / point.lstrip("/") / level for level in (inner, *inner.parents))
