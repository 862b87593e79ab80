#!/usr/bin/env bash
# Usage: install.sh head|worker
# The install step of cluster.yaml, which installs the uploaded checkout.
cd "$(dirname "$0")" && exec bash ../study/clusters/templates/install.sh "$1" "$PWD"
