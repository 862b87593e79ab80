"""What `swarmstudy cluster` writes: a file for the launcher, and a folder that hosts install from.

Of these only the wheel, and the file that names it, are ever replaced. The rest is the user's to
edit. The checkout's own cluster files come from the same templates: see `for_checkout`.
"""

import contextlib
import json
import os
import re
import shlex
import sys
from importlib import metadata
from pathlib import Path

import yaml

from study.clusters.wheel import own_wheel
from study.results.files import replacing
from swarmstudy.errors import InputError
from swarmstudy.installation import PACKAGES

FILES = {"ssh": "cluster.yaml", "aws": "aws.yaml", "slurm": "slurm.sbatch"}
INSTALL = "swarmstudy-install"

_TEMPLATES = Path(__file__).with_name("templates")
_PINS = "swarmstudy.txt"
_MARK = "# `swarmstudy cluster` rewrites this file. Your own packages go in requirements.txt.\n"
_REQUIREMENTS = (
    f"# What each host installs. Add the packages that your own code imports.\n-r {_PINS}\n"
)
_ON_HOSTS = "~/.swarmstudy/install"
_TOKEN = """\
# Ray's ports run any code that is sent to them. With this, only holders of your token can send it.
auth_mode: token"""
_NO_TOKEN = """\
# Warning: your Ray's launcher sets up no token, so whoever reaches the hosts' ports can run code
# there. That of Ray 2.61 does: upgrade, and write the cluster file anew."""


def write_cluster(folder: Path, target: str) -> str:
    """Write the files for one of `FILES`' targets, and say what to do with them."""
    file, install = folder / FILES[target], folder / INSTALL
    text, first_steps, next_steps = (_batch_script if target == "slurm" else _cluster_file)(file)
    try:
        kept = os.path.lexists(file)
        if kept and not _installs_from(file, install):
            raise InputError(
                f"{file} already exists, and does not install from {install}. Name another folder."
            )
        wheel = _write_install(install)
        _write_once(file, text)
    except OSError as error:
        raise InputError(f"{error.filename or file} cannot be written: {error.strerror}.") from None
    if kept:
        return f"Kept {file} as it is, and renewed {wheel}. {next_steps}"
    return f"Wrote {file}, and {install}, which holds this swarmstudy. {first_steps}"


def for_checkout(target: str, file: str) -> str:
    """The text of a checkout's cluster file, which uploads the sources in place of a wheel."""
    names = ("pyproject.toml", "README.md", *sorted([*PACKAGES, "cluster"]))
    uploads = [
        "  # From the checkout's top folder, one by one, so that .venv and results stay here.",
        *(f"  ~/swarmstudy/{name}: {name}" for name in names),
    ]
    return _filled(
        FILES[target],
        file=file,
        study="examples/demo.yaml",
        uploads="\n".join(uploads),
        installer="~/swarmstudy/cluster",
        auth=_TOKEN,
    )


def _cluster_file(file: Path) -> tuple[str, str, str]:
    """Its text, what to do with it when it is new, and what when it is kept."""
    # Ray would look for a relative path in the working folder.
    install = json.dumps(str(file.with_name(INSTALL).resolve()), ensure_ascii=False)
    auth, shown = _TOKEN if _launcher_has_tokens() else _NO_TOKEN, shlex.quote(str(file))
    places = {"file": file.name, "study": "study.yaml", "installer": _ON_HOSTS}
    text = _filled(file.name, uploads=f"  {_ON_HOSTS}: {install}", auth=auth, **places)
    steps = (
        f"Fill in what it has in capitals, and then run:\n\n  ray up {shown}\n"
        f'  ray submit {shown} "$(swarmstudy pack study.yaml)"'
    )
    if auth == _NO_TOKEN:
        steps += "\n\n" + _NO_TOKEN.replace("# ", "")
    return text, steps, f"Give it to the hosts with: ray up {shown}"


def _batch_script(file: Path) -> tuple[str, str, str]:
    python, shown = shlex.quote(sys.executable), shlex.quote(str(file))
    return (
        _filled(file.name, python=python),
        f"Edit its #SBATCH lines, and then run:\n\n  sbatch {shown} study.yaml",
        f"To use this swarmstudy where it is installed, the script must say python={python}",
    )


def _installs_from(file: Path, install: Path) -> bool:
    with contextlib.suppress(OSError, yaml.YAMLError, LookupError, TypeError):
        if file.suffix != ".yaml":
            return INSTALL.encode() in file.read_bytes()
        uploaded = yaml.safe_load(file.read_bytes())["file_mounts"][_ON_HOSTS]
        return (file.parent / Path(uploaded).expanduser()).resolve() == install.resolve()
    return False


def _launcher_has_tokens() -> bool:
    """An older one refuses a file with `auth_mode`."""
    schema = Path(str(metadata.distribution("ray").locate_file("ray/autoscaler/ray-schema.json")))
    return not schema.exists() or '"auth_mode"' in schema.read_text(encoding="utf-8")


def _write_install(install: Path) -> Path:
    pins = install / _PINS
    earlier = pins.read_text("utf-8", "replace") if pins.is_file() else ""
    if not earlier.startswith(_MARK) and install.is_dir() and any(install.iterdir()):
        raise InputError(f"{install} is not swarmstudy's own. Move it, or name another folder.")
    wheel = own_wheel()
    extras = f"[{','.join(wheel.extras)}]" if wheel.extras else ""
    with replacing(pins) as file:
        file.write(f"{_MARK}./{wheel.name}{extras}\nray=={metadata.version('ray')}\n".encode())
    with replacing(install / wheel.name) as file:
        file.write(wheel.content)
    for name in set(re.findall(r"(?m)^\./(swarmstudy-[\w.+-]+\.whl)", earlier)) - {wheel.name}:
        (install / name).unlink(missing_ok=True)
    _write_once(install / "requirements.txt", _REQUIREMENTS)
    _write_once(install / "install.sh", _filled("install.sh"))
    return install / wheel.name


def _write_once(file: Path, text: str) -> None:
    if not os.path.lexists(file):
        file.write_text(text, encoding="utf-8", newline="\n")


def _filled(template: str, **values: str) -> str:
    text = (_TEMPLATES / template).read_text(encoding="utf-8")
    return re.sub(r"@(\w+)@", lambda place: values[place[1]], text)
