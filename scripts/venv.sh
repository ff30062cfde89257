#!/bin/sh
# Makes .venv with the locked dependencies and agentlang itself, or says what must be installed first.
set -eu
cd "$(dirname "$0")/.."
. scripts/common.sh
python=${PYTHON:-python3}

# need WHAT DEBIAN'S_PACKAGES FEDORA'S_PACKAGES COMMAND_ON_MACOS
need() {
    if have apt-get; then die "agentlang needs $1. Install it with: sudo apt-get install $2"; fi
    if have dnf; then die "agentlang needs $1. Install it with: sudo dnf install $3"; fi
    if [ "$(system_name)" = macos ]; then die "agentlang needs $1. Install it with: $4"; fi
    die "agentlang needs $1. Install it with this system's package manager."
}
need_python() { need "$1" "python3 python3-venv python3-dev" python3-devel "brew install python"; }

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null ||
    need_python "Python 3.11 or later (choose one with make PYTHON=...)"
"$python" -c 'import ensurepip' 2>/dev/null || need_python "Python's venv module"
"$python" -c 'import os, sys, sysconfig; sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))' ||
    need_python "Python's header files, to build janus"
have cc || need "a C compiler, to build janus" build-essential gcc "xcode-select --install"

SWIPL=$(scripts/swipl.sh)
export SWIPL PIP_DISABLE_PIP_VERSION_CHECK=1
echo "Installing agentlang and its dependencies in .venv..." >&2
"$python" -m venv .venv
.venv/bin/pip install -q -c requirements.lock hatchling editables setuptools # to build it
# A cached janus wheel may be tied to another SWI-Prolog. Its C is too old for the default dialect of new compilers.
CFLAGS="-std=gnu11 -O2 ${CFLAGS:-}" .venv/bin/pip install -q --no-cache-dir --force-reinstall --no-deps \
    --no-build-isolation "$(grep -i '^janus' requirements.lock)"
.venv/bin/pip install -q -c requirements.lock --no-build-isolation -e .
.venv/bin/python -m compileall -q agentlang # as pip does for what it installs
