"""Installing from a wheel where no package index can be reached."""

import os
import subprocess
import sys
import sysconfig
import tempfile
import venv
from collections.abc import Sequence
from pathlib import Path

from rig.hosts import CHECKOUT, LAPTOP, REAL_TMP, run_isolated
from rig.steps import shell


def run_isolated_with_wheel(tools: Sequence[str]) -> int:
    """As `run_isolated`, with a wheel of the checkout. Building it needs an index."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps"]
        subprocess.run([*pip, "--wheel-dir", folder, CHECKOUT], check=True)
        (wheel,) = Path(folder).iterdir()
        return run_isolated(tools, "--built", str(REAL_TMP / wheel.relative_to("/tmp")))


def install_on_laptop(wheel: str) -> Path:
    """Make the commands that follow use the wheel alone. Gives the folder of its packages."""
    folder = LAPTOP / "venv"
    packages = borrowing_venv(folder)
    del os.environ["PYTHONPATH"]
    os.environ["PATH"] = f"{folder}/bin:{os.environ['PATH']}"
    shell(f"python -Pm pip install --force-reinstall --no-deps {wheel}", quiet=True)
    return packages


def borrowing_venv(folder: Path) -> Path:
    """A virtual environment with this Python's libraries, and without its swarmstudy."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    # An editable swarmstudy stays out, since the .pth files of a folder so added are not read.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    ray = folder / "bin/ray"
    ray.write_text(f"#!{folder}/bin/python\nfrom ray.scripts.scripts import main\nmain()\n")
    ray.chmod(0o755)
    return packages
