#!/bin/sh
# Installs a folder of wheels under Wine and runs the tests on them: test_windows.sh FOLDER [PYTEST ARGUMENTS...]
set -eu
scripts=$(cd "$(dirname "$0")/.." && pwd)
. "$scripts/wheels/workshop.sh"
unset PYTHONPATH PYTHONDONTWRITEBYTECODE AGENTLANG_COMPILED
export PYTHON="${PYTHON:-python3}" PIP_DISABLE_PIP_VERSION_CHECK=1

root=$(dirname "$scripts") wheels=$(cd "$1" && pwd)
shift
place="$WINEPREFIX/drive_c/Zoë 李" # a name with a space, and with letters from two code pages
test_tools="colorama gymnasium hypothesis matplotlib pygls pytest pytest-lsp pytest-xdist"

download_test_tools() {
    "$PYTHON" -m pip download --only-binary :all: --platform win_amd64 --python-version 3.11 \
        --constraint "$root/requirements.lock" --dest "$1" $test_tools
}
make_windows_java() { CONDA_SUBDIR=win-64 conda_create "$1" --no-deps openjdk=17; }
# Python cannot use a file or terminal that it inherits through Wine, but it can use pipes.
windows() {
    { wine "$@" 2>&1 </dev/null && echo 0 >"$place/status" || echo $? >"$place/status"; } | cat
    return "$(cat "$place/status")"
}

require_tools
once windows-python make_windows_python
once windows-java make_windows_java
once windows-test-tools download_test_tools "$(echo "$test_tools" | cat - "$root/requirements.lock" | cksum)"
start_wine

rm -rf "$place"
mkdir "$place"
cd "$place"
cp -R "$wheels" wheels
windows "$WORKSHOP/windows-python/python.exe" -m venv venv
windows venv/Scripts/pip.exe install --quiet --no-index -f wheels agentlang
windows venv/Scripts/agentlang.exe new mine --from blocks
windows venv/Scripts/agentlang.exe run mine

# A copy without the package, so that the tests import the installed one.
cp -R "$root/tests" "$root/examples" "$root/docs" "$root/grammars" "$root/benchmarks" "$root/README.md" \
    "$root/pyproject.toml" .
windows venv/Scripts/pip.exe install --quiet --no-index -f "Z:$WORKSHOP/windows-test-tools" $test_tools
(cd "$root" && "$PYTHON" -m tests.test_same_on_windows) >runs-on-linux.json
export JAVA_HOME="Z:$WORKSHOP/windows-java/Library/lib/jvm" RUNS_ON_LINUX=runs-on-linux.json
export PYTHONUTF8=1
WINEDLLOVERRIDES="$WINEDLLOVERRIDES;ucrtbase=n,b" # Wine's own C library lacks what numpy needs
windows venv/Scripts/python.exe -m pytest -q -n "$JOBS" "$@"
