#!/bin/sh
# Makes janus-swi's wheel with SWI-Prolog inside, for every Python from 3.11: janus.sh linux|windows FOLDER.
# It keeps janus's name, since a process has only one Prolog, and a copy under another name would clash with a user's.
set -eu
scripts=$(cd "$(dirname "$0")/.." && pwd)
. "$scripts/wheels/workshop.sh"

JANUS_VERSION=1.5.3
JANUS_SHA256=2ce9867bb1e0cbab7737c8e2a7af3268f2241251e5b0eb955726c829ae995f8d
VERSION="$JANUS_VERSION+swipl.$SWIPL_VERSION"
# janus.c uses two macros that the stable ABI lacks, and headers that Python.h then no longer includes.
CFLAGS="-shared -O2 -s -std=gnu11 -DPYTHON_PACKAGE=1 -DPYTHON3_COMPAT -DPy_LIMITED_API=0x030b0000
    -DPyTuple_GET_SIZE=PyTuple_Size -DPyList_GET_SIZE=PyList_Size -include string.h -include stdlib.h"

target=$1 out=$2
tools="$WORKSHOP/tools" source="$WORKSHOP/janus-source"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
package="$work/wheel/janus_swi" info="$work/wheel/janus_swi-$VERSION.dist-info"

# pip runs janus's setup.py, which asks for a swipl. The hash is checked before that.
download_janus() {
    echo "janus-swi==$JANUS_VERSION --hash=sha256:$JANUS_SHA256" >"$work/janus.txt"
    SWIPL="$WORKSHOP/swipl-linux/bin/swipl" "$PYTHON" -m pip download --no-deps --no-binary janus-swi \
        --require-hashes -r "$work/janus.txt" -d "$work"
    mkdir "$1"
    tar -xzf "$work"/janus_swi-*.tar.gz -C "$1" --strip-components=1
}

add_binaries_for_linux() {
    platform=manylinux_2_17_x86_64 home="$WORKSHOP/swipl-linux/lib/swipl"
    cp -L "$home"/lib/*/libswipl.so.? "$package"
    "$tools/bin/x86_64-conda-linux-gnu-gcc" $CFLAGS -fPIC -I"$tools/include/python3.11" -I"$home/include" \
        "$source/janus/janus.c" "$package"/libswipl.so.? -o "$package/_swipl.abi3.so"
    "$tools/bin/patchelf" --remove-rpath "$package"/libswipl.so.?
    # An RPATH and not a RUNPATH, or LD_LIBRARY_PATH could bring in another libswipl.
    # shellcheck disable=SC2016 # the loader expands it
    "$tools/bin/patchelf" --force-rpath --set-rpath '$ORIGIN' "$package/_swipl.abi3.so"
    sed '/\*\//q' "$tools/include/zlib.h" >"$info/licenses/zlib.txt"
}

add_binaries_for_windows() {
    platform=win_amd64 home="$WORKSHOP/swipl-windows" python="$WORKSHOP/windows-python"
    once windows-python make_windows_python
    cp "$home/bin/libswipl.dll" "$home/bin/libwinpthread-1.dll" "$home/bin/zlib1.dll" "$package"
    $MINGW-gcc $CFLAGS -static-libgcc -DMS_WIN64 -I"$python/include" -I"$home/include" \
        "$source/janus/janus.c" "$package/libswipl.dll" "$python/python3.dll" -o "$package/_swipl.pyd"
    for name in libz-mingw-w64 mingw-w64-common gcc-mingw-w64-base; do
        cp "/usr/share/doc/$name/copyright" "$info/licenses/$name.txt"
    done
}

add_prolog_and_python() {
    cp "$source/janus/janus.py" "$source/janus/janus.pl" "$package"
    cp "$scripts/wheels/janus_init.py" "$package/__init__.py"
    cp -R "$home/boot.prc" "$home/library" "$package/swipl"
    find "$package" -name '*.qlf' -delete # installing changes the files' times, so Prolog would write them again
}

add_metadata() {
    cp "$source/LICENSE" "$info/licenses/janus.txt"
    cp "$home/LICENSE" "$info/licenses/swi-prolog.txt"
    "$PYTHON" "$scripts/wheels/notices.py" "$WORKSHOP/swipl-source/src" "$WORKSHOP/swipl-source/boot" "$source/janus" \
        >"$info/licenses/parts-of-swi-prolog-and-janus.txt"
    sed -e "s/^Version: .*/Version: $VERSION/" -e '/^License-File: /d' -e '/^Dynamic: /d' "$source/PKG-INFO" \
        >"$info/METADATA"
    printf '%s\n' "Wheel-Version: 1.0" "Generator: agentlang" "Root-Is-Purelib: false" "Tag: cp311-abi3-$platform" \
        >"$info/WHEEL"
}

once janus-source download_janus "$JANUS_SHA256"
mkdir -p "$package/swipl" "$info/licenses"
"add_binaries_for_$target"
add_prolog_and_python
add_metadata
"$PYTHON" -m wheel pack "$work/wheel" --dest-dir "$out"
