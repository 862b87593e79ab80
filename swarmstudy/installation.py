"""This installation's own files, their fingerprint, and importing them rather than namesakes."""

import functools
import hashlib
import importlib
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("swarmstudy", "suites", "algorithms", "study")
SHIPPED_EXAMPLES = "swarmstudy/examples"  # where a wheel has the checkout's `examples`

_LEFT_BEHIND = (".", "__pycache__", "mlflow.db", "mlruns", "mlartifacts")


def is_checkout() -> bool:
    return not (ROOT / SHIPPED_EXAMPLES).is_dir()


def examples_folder() -> Path:
    return ROOT / ("examples" if is_checkout() else SHIPPED_EXAMPLES)


def own_files(folder: Path) -> list[Path]:
    """The files under one of our folders, less what running things there leaves behind."""
    found = []
    for path in sorted(folder.iterdir()):
        left = path.name == "results" and not (path / "__init__.py").exists()
        if not (left or path.name.startswith(_LEFT_BEHIND)):
            found += own_files(path) if path.is_dir() else [path]
    return found


def sources() -> dict[str, bytes]:
    """The packages' source by file name, the same wherever the same code is installed."""
    files = [file for package in PACKAGES for file in (ROOT / package).rglob("*.py")]
    return {
        name: file.read_bytes().replace(b"\r\n", b"\n")
        for name, file in sorted((file.relative_to(ROOT).as_posix(), file) for file in files)
        if not name.startswith(f"{SHIPPED_EXAMPLES}/")
    }


@functools.cache
def fingerprint() -> str:
    """A hash of `sources`."""
    digest = hashlib.sha256()
    for name, content in sources().items():
        digest.update(name.encode() + b"\0" + content)
    return digest.hexdigest()[:16]


def import_own_packages() -> None:
    """Import the packages from here, though the working folder may have its own `study.py`."""
    sys.path.insert(0, str(ROOT))
    try:
        for package in PACKAGES:
            importlib.import_module(package)
    finally:
        sys.path.remove(str(ROOT))
