#!/usr/bin/env bash
# Makes the virtual environment of the Python tests and checks, in target/python.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
packages=('ruff==0.14.*' 'mypy==1.18.*' numpy 'scikit-learn>=1.6' matplotlib ipykernel nbclient pytest)
if [[ $(cat target/python/packages 2>/dev/null) != "${packages[*]}" ]]; then
    python3 -m venv target/python
    target/python/bin/pip install --quiet --no-compile "${packages[@]}"
    echo "${packages[*]}" >target/python/packages
fi
