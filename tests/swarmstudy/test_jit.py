import os
import shutil
import subprocess
import sys
from pathlib import Path

from swarmstudy import jit

CALLER = """
from algorithms.middle import middle
from swarmstudy.jit import jit

@jit
def caller():
    return middle()

print(caller(), "loaded" if caller.stats.cache_hits else "compiled")
"""
MIDDLE = """
from algorithms import (
    callee,
)
from swarmstudy.jit import jit

@jit
def middle():
    return callee.value()
"""
CALLEE = "from swarmstudy.jit import jit\n\n@jit\ndef value():\n    return {}\n"


def test_the_cache_notices_an_edit_to_a_callee_in_another_file_and_bounds_checks(tmp_path):
    package = tmp_path / "algorithms"
    package.mkdir()
    shutil.copytree(Path(jit.__file__).parent, tmp_path / "swarmstudy")
    for name, source in {"__init__": "", "caller": CALLER, "middle": MIDDLE}.items():
        (package / f"{name}.py").write_text(source)

    def run(value, **variables):
        (package / "callee.py").write_text(CALLEE.format(value))
        environment = os.environ | {"SWARMSTUDY_CACHE": str(tmp_path / "cache")} | variables
        command = [sys.executable, "-B", "-c", "import algorithms.caller"]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    assert run(1) == "1 compiled"
    (package / "unrelated.py").write_text("")
    assert run(1) == "1 loaded"
    assert run(2) == "2 compiled"
    assert run(2, NUMBA_BOUNDSCHECK="1") == "2 compiled"
