"""A trial's steps: commands, waiting, and checks that end it when they fail."""

import subprocess
import sys
import time
from collections.abc import Callable


def shell(command: str, quiet: bool = False, status: int = 0) -> str:
    """Run a command as the user would type it, and give its output."""
    print(f"$ {command}", flush=True)
    ended = subprocess.run(
        f"{command} 2>&1 </dev/null", shell=True, stdout=subprocess.PIPE, text=True
    )
    if not quiet or ended.returncode != status:
        print(ended.stdout, flush=True)
    if ended.returncode != status:
        sys.exit(f"FAILED: the command ended with status {ended.returncode}, not {status}")
    return ended.stdout


def script(text: str) -> None:
    subprocess.run(["bash", "-ec", text], check=True)


def wait_for(what: str, condition: Callable[[], object], pause: float = 0.5) -> None:
    deadline = time.monotonic() + 400
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"FAILED: waited in vain for {what}")
        time.sleep(pause)


def check(holds: object, claim: str, evidence: str = "") -> None:
    if not holds:
        sys.exit(f"{evidence}\nFAILED: {claim}")
    print(f"ok: {claim}", flush=True)
