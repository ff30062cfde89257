#!/bin/sh
# Builds the SWI-Prolog that goes into a wheel, in the workshop: prolog.sh linux|windows.
set -eu
scripts=$(cd "$(dirname "$0")/.." && pwd)
. "$scripts/wheels/workshop.sh"

# Without GMP and curses it needs only zlib, and all its parts have permissive licences.
OPTIONS="$SWIPL_OPTIONS -DUSE_GMP=OFF -DCMAKE_DISABLE_FIND_PACKAGE_Curses=ON -DBUILD_SWIPL_LD=OFF -DBUILD_TESTING=OFF"
TOOLS="gcc_linux-64=14 gxx_linux-64=14 sysroot_linux-64=2.17 zlib cmake ninja patchelf python=3.11"
SOURCE="$WORKSHOP/swipl-source"

make_tools() { conda_create "$1" $TOOLS; }

build() {
    prefix=$1
    shift
    PATH="$WORKSHOP/tools/bin:$PATH"
    rm -rf "$prefix.build"
    cmake -G Ninja -S "$SOURCE" -B "$prefix.build" -DCMAKE_INSTALL_PREFIX="$prefix" $OPTIONS "$@"
    cmake --build "$prefix.build" --parallel "$JOBS"
    cmake --install "$prefix.build" --strip
    rm -rf "$prefix.build"
}

# Against the glibc of 2012, which is what old clusters have.
build_for_linux() {
    tools="$WORKSHOP/tools"
    build "$1" -DCMAKE_C_COMPILER=x86_64-conda-linux-gnu-gcc -DCMAKE_CXX_COMPILER=x86_64-conda-linux-gnu-g++ \
        -DCMAKE_C_FLAGS="-fno-semantic-interposition" -DCMAKE_SHARED_LINKER_FLAGS="-Wl,--exclude-libs,ALL" \
        -DZLIB_LIBRARY="$tools/lib/libz.a" -DZLIB_INCLUDE_DIR="$tools/include"
}

build_for_windows() {
    root="$WORKSHOP/mingw"
    mkdir -p "$root/bin"
    for name in zlib1 libwinpthread-1 libgcc_s_seh-1 libssp-0; do
        cp "$($MINGW-gcc -print-file-name=$name.dll)" "$root/bin"
    done
    build "$1" -DCMAKE_TOOLCHAIN_FILE="$SOURCE/cmake/cross/linux_win64.cmake" -DMINGW_ROOT="$root" \
        -DCMAKE_SHARED_LINKER_FLAGS=-static-libgcc
}

require_tools
once tools make_tools "$TOOLS"
once swipl-source "$scripts/swipl_source.sh" "$SWIPL_VERSION"
[ "$1" = linux ] || start_wine # the build runs the Prolog that it makes
once "swipl-$1" "build_for_$1" "$SWIPL_VERSION $(cksum <"$0")"
