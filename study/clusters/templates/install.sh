#!/usr/bin/env bash
# Usage: install.sh head|worker|slurm [the `cluster` folder of a checkout]
# Puts the wheel beside this script, or else the checkout, in a virtual environment of its own.
# The head notes its versions, and the workers take the same, however much later they join.
set -euo pipefail
role=${1:?usage: install.sh head|worker|slurm}
if [ $# -gt 1 ]; then
  cd "$2"
  venv=$(dirname "$PWD")/.venv
  wanted=(--editable ..)
else
  cd "$(dirname "$0")"
  venv=$HOME/.swarmstudy/venv
  wanted=(--requirement requirements.txt)
fi

fail() { echo "swarmstudy cannot be installed on $(hostname): $1" >&2; exit 1; }

# Hosts and jobs may share a home folder.
mkdir -p "$(dirname "$venv")"
exec 9>"$venv.lock"
flock 9 2>/dev/null || true

candidates=(python3 python3.{11..19})
suits='import sys; sys.exit(sys.version_info < (3, 11))'
needed="Python 3.11 or later"
if [ "$role" = worker ]; then
  version=$(cat head-python.txt)
  suits="import sys; sys.exit('%d.%d' % sys.version_info[:2] != '$version')"
  needed="Python $version, as the head has"
  wanted+=(--constraint head-packages.txt)
fi

if ! { "$venv/bin/python" -c "$suits" && "$venv/bin/python" -m pip --version; } >/dev/null 2>&1; then
  for python in "${candidates[@]}" ""; do
    [ -n "$python" ] || fail "it needs $needed."
    if "$python" -c "$suits" 2>/dev/null; then break; fi
  done
  "$python" -m venv --clear "$venv" || fail "$python has no venv module. Install python3-venv."
fi
"$venv/bin/python" -m pip install --quiet --disable-pip-version-check "${wanted[@]}"

if [ "$role" = head ]; then
  "$venv/bin/python" -c 'import sys; print("%d.%d" % sys.version_info[:2])' >head-python.txt
  "$venv/bin/python" -m pip list --format=freeze --disable-pip-version-check \
    --exclude swarmstudy --exclude pip --exclude setuptools >head-packages.txt
fi

# Ray's launcher reads ~/.bashrc, and then calls `ray` and `python` by name.
line="export PATH=\"$venv/bin:\$PATH\"  # swarmstudy"
if [ "$role" != slurm ] && [ "$(grep -s '# swarmstudy$' ~/.bashrc | tail -n 1)" != "$line" ]; then
  printf '\n%s\n' "$line" >>~/.bashrc
fi
