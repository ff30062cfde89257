# The per-user folder that keeps what the wheels are made of, so that each part is built once. Scripts source this.
. "$scripts/common.sh"

WORKSHOP="${XDG_CACHE_HOME:-$HOME/.cache}/agentlang-wheels"
MINGW=x86_64-w64-mingw32
export WINEPREFIX="$WORKSHOP/wine" WINEDLLOVERRIDES="mscoree,mshtml,winedbg.exe=" WINEDEBUG=-all LC_ALL=C.UTF-8
mkdir -p "$WORKSHOP"

# once NAME FUNCTION [RECIPE]: has the function make $WORKSHOP/NAME, unless it was finished before by the same recipe.
once() {
    part="$WORKSHOP/$1"
    [ -d "$part" ] && [ "$(cat "$part.done" 2>/dev/null)" = "done ${3:-}" ] && return
    say "Making $part (once)..."
    rm -rf "$part" "$part.done"
    set +e # in a condition, the shell would ignore the function's failures
    (set -e; "$2" "$part") >"$part.log" 2>&1 </dev/null
    status=$?
    set -e
    [ $status = 0 ] || die "$(tail -n 15 "$part.log")" "That failed; its log is $part.log."
    echo "done ${3:-}" >"$part.done"
}

require_tools() {
    [ "$(system_name) $(uname -m)" = "debian x86_64" ] || die "The wheels are built on Debian for x86-64."
    conda_program >/dev/null || die "Building the wheels needs micromamba or conda, for a compiler for old Linuxes."
    have wine && have $MINGW-g++ && [ -f /usr/$MINGW/lib/zlib1.dll ] ||
        die "Building for Windows needs: sudo apt-get install wine wine64 g++-mingw-w64-x86-64-posix libz-mingw-w64-dev"
}

make_wine_prefix() { wineboot --init && winecfg -v win10; }

# A server that a Windows program started would inherit its pipes, and keep their reader waiting.
start_wine() {
    once wine make_wine_prefix
    wineserver --persistent=60 >/dev/null 2>&1 </dev/null || true # it fails if one is running
    wineboot >/dev/null 2>&1 </dev/null
}

# The oldest Python that we support, since an extension for the stable ABI works on all later ones.
make_windows_python() {
    CONDA_SUBDIR=win-64 conda_create "$1" python=3.11
    rm -rf "$1/lib" # conda puts pip there, as on Linux, and Wine could take the folder for Lib
}
