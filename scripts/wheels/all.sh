#!/bin/sh
# Fills a folder with all that an install needs, on Linux and on Windows: all.sh FOLDER. $PYTHON has the build tools.
set -eu
scripts=$(cd "$(dirname "$0")/.." && pwd)
. "$scripts/wheels/workshop.sh"
export PYTHON="${PYTHON:-python3}" PIP_DISABLE_PIP_VERSION_CHECK=1

root=$(dirname "$scripts") out=$1
draft=$(mktemp -d)
trap 'rm -rf "$draft"' EXIT
mkdir "$draft/wheels"

build_agentlang() { "$PYTHON" -m pip wheel --quiet --no-deps --no-build-isolation --wheel-dir "$1" "$root"; }

for target in linux windows; do
    "$scripts/wheels/prolog.sh" $target
    "$scripts/wheels/janus.sh" $target "$draft/wheels"
done
"$PYTHON" -m auditwheel show "$draft"/wheels/janus_swi-*linux*.whl | tr '\n' ' ' | grep -q 'tag: *"manylinux_2_17_' ||
    die "janus's wheel for Linux needs more of the system than its name says."

(export AGENTLANG_COMPILED=0 && build_agentlang "$draft/wheels")
(export AGENTLANG_COMPILED=1 && build_agentlang "$draft")
# This names the glibc that the compiled core needs, so that an older system takes the pure wheel.
PATH="$WORKSHOP/tools/bin:$PATH" "$PYTHON" -m auditwheel repair --wheel-dir "$draft/wheels" "$draft"/agentlang-*.whl \
    2>"$draft/log" || die "$(cat "$draft/log")"

# With its dependencies the folder needs no index, where another project has agentlang's name.
"$PYTHON" -m pip download --quiet --only-binary :all: --platform any --platform manylinux_2_17_x86_64 \
    --constraint "$root/requirements.lock" --find-links "$draft/wheels" --dest "$draft/wheels" \
    "$draft"/wheels/agentlang-*-any.whl
cp "$scripts/wheels/README.txt" "$draft/wheels"

mkdir -p "$out"
rm -f "$out"/*.whl
cp "$draft"/wheels/* "$out"
say "The wheels are in $out."
