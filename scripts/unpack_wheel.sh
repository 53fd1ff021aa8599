#!/usr/bin/env bash
# Unpacks a Python package without installing it. Usage: unpack_wheel.sh NAME==VERSION DIR
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
pip=(python3 -m pip)
"${pip[@]}" --version >/dev/null 2>&1 || { python3 -m venv "$work/venv" && pip=("$work/venv/bin/pip"); }
# Only its files are used, so the Python that it asks for does not matter.
"${pip[@]}" download --quiet --disable-pip-version-check --no-deps --python-version 3.12 --only-binary :all: \
    --dest "$work/wheel" "$1" >&2
python3 -m zipfile --extract "$work"/wheel/*.whl "$2"
