"""A wheel of this installation as it is, whether it came from a wheel, a git URL or a checkout.

swarmstudy is on no package index, and an installation keeps no copy of its wheel or of the build's
settings, so the installed files and metadata are packed again.
"""

import base64
import csv
import hashlib
import io
import re
import stat
import zipfile
from importlib import metadata
from typing import NamedTuple

from swarmstudy import __version__
from swarmstudy.errors import InputError
from swarmstudy.installation import (
    PACKAGES,
    ROOT,
    SHIPPED_EXAMPLES,
    examples_folder,
    is_checkout,
    own_files,
)

_WHEEL = b"Wheel-Version: 1.0\nGenerator: swarmstudy\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


class Wheel(NamedTuple):
    name: str
    content: bytes
    extras: list[str]  # those that are installed here


def own_wheel() -> Wheel:
    """Its version ends in a hash of its files, so pip replaces any other swarmstudy with it."""
    try:
        installed = metadata.distribution("swarmstudy")
    except metadata.PackageNotFoundError:
        raise InputError(
            f"the swarmstudy in {ROOT} is not installed, so what it needs is not known. "
            "Run `pip install --editable .` there."
        ) from None
    paths = {
        path.relative_to(ROOT).as_posix(): path
        for package in PACKAGES
        for path in own_files(ROOT / package)
    }
    if is_checkout() and (examples := examples_folder()).is_dir():
        for path in own_files(examples):
            paths[f"{SHIPPED_EXAMPLES}/{path.relative_to(examples).as_posix()}"] = path
    files = {name: paths[name].read_bytes() for name in sorted(paths)}

    described = str(installed.read_text("METADATA") or installed.read_text("PKG-INFO"))
    hashed = f"{_record(files)}{installed.requires}".encode()
    version = f"{__version__}+h{hashlib.sha256(hashed).hexdigest()[:12]}"
    info = f"swarmstudy-{version}.dist-info"
    described = re.sub(r"(?m)^Version: .*", f"Version: {version}", described, count=1)
    files |= {f"{info}/METADATA": described.encode(), f"{info}/WHEEL": _WHEEL}
    for name in ("entry_points.txt", "licenses/LICENSE"):
        if text := installed.read_text(name):
            files[f"{info}/{name}"] = text.encode()
    files[f"{info}/RECORD"] = f"{_record(files)}{info}/RECORD,,\n".encode()

    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            runs = name in paths and paths[name].stat().st_mode & stat.S_IXUSR
            entry = zipfile.ZipInfo(name)  # With no date, the same files give the same wheel.
            entry.external_attr = (stat.S_IFREG | (0o755 if runs else 0o644)) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    name = f"swarmstudy-{version}-py3-none-any.whl"
    return Wheel(name, stream.getvalue(), _installed_extras(installed))


def _record(files: dict[str, bytes]) -> str:
    text = io.StringIO()
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        csv.writer(text, lineterminator="\n").writerow([name, f"sha256={digest}", len(content)])
    return text.getvalue()


def _installed_extras(installed: metadata.Distribution) -> list[str]:
    whole: dict[str, bool] = {}
    for requirement in installed.requires or ():
        if found := re.match(r"([\w.-]+).*extra == .([\w.-]+)", requirement):
            there = any(metadata.distributions(name=found[1]))
            whole[found[2]] = whole.get(found[2], True) and there
    return [extra for extra in whole if whole[extra] and extra != "dev"]
