#!/bin/sh
# Prints the path of a swipl that janus can use, and nothing else on standard output.
# Takes $SWIPL or the one on PATH if it is new enough. Otherwise it puts one in a per-user folder, once: conda-forge's
# if there is a micromamba or conda to fetch it, or else, on Debian, one that it builds.
set -eu
case $0 in */*) scripts=${0%/*} ;; *) scripts=. ;; esac
. "$scripts/common.sh"

OLDEST=90112 # 9.1.12, as SWI-Prolog numbers its versions
NEED="agentlang needs SWI-Prolog 9.1.12 or later"
# janus records this folder in its extension and pip caches that wheel, so it must outlive any one checkout.
PREFIX="${XDG_DATA_HOME:-$HOME/.local/share}/agentlang/swipl-$SWIPL_VERSION"
FETCHED="$PREFIX-conda"

usable() {
    found=$("$1" --dump-runtime-variables 2>/dev/null </dev/null | sed -n 's/^PLVERSION="\([0-9]*\)".*/\1/p')
    [ "${found:-0}" -ge "$OLDEST" ]
}

use_if_there() {
    for candidate in "$@"; do
        if usable "$candidate"; then
            command -v "$candidate"
            exit 0
        fi
    done
}

# Two first runs at once must not fill one folder. macOS has no flock.
take_turns() {
    mkdir -p "${PREFIX%/*}"
    exec 9>"$PREFIX.lock"
    if have flock; then flock 9; fi
}

use_fetched() { if [ -f "$FETCHED/complete" ]; then use_if_there "$FETCHED/bin/swipl"; fi; }

fetch() {
    take_turns
    use_fetched
    say "Fetching SWI-Prolog from conda-forge into $FETCHED (once)..."
    rm -rf "$FETCHED"
    if conda_create "$FETCHED" "swi-prolog>=9.1.12,<11" >"$FETCHED.log" 2>&1; then
        : >"$FETCHED/complete"
        use_fetched
    fi
    rm -rf "$FETCHED"
    say "That gave none that runs here; its log is $FETCHED.log."
}

require_debian() {
    case $(system_name) in
    debian) return ;;
    macos) remedy="brew install swi-prolog" ;;
    ubuntu | linuxmint | pop)
        remedy="sudo apt-add-repository ppa:swi-prolog/stable && sudo apt-get install swi-prolog-nox" ;;
    fedora) remedy="sudo dnf install pl" ;;
    arch | manjaro | endeavouros) remedy="sudo pacman -S swi-prolog" ;;
    opensuse) remedy="sudo zypper install swipl" ;;
    *) die "$NEED: install that, and put swipl on PATH, or install micromamba, which fetches it without root." ;;
    esac
    die "$NEED. Install it with: $remedy"
}

has_header() { echo "#include <$1>" | cc -E - >/dev/null 2>&1; }

require_build_tools() {
    missing=""
    { have cc && have c++ && have make; } || missing="$missing build-essential"
    have cmake || missing="$missing cmake"
    has_header zlib.h || missing="$missing zlib1g-dev"
    [ -n "$missing" ] || return 0
    # From Debian 13 on, the system's own is new enough.
    release=$(sed -n 's/^VERSION_ID="\{0,1\}\([0-9]*\).*/\1/p' "${OS_RELEASE:-/etc/os-release}")
    [ "${release:-0}" -lt 13 ] || die "$NEED. Install it with: sudo apt-get install swi-prolog-nox"
    die "$NEED, or the tools to build it. Install those with: sudo apt-get install$missing"
}

compile() {
    "$scripts/swipl_source.sh" "$work/source" &&
        cmake -S "$work/source" -B "$work/build" -DCMAKE_INSTALL_PREFIX="$PREFIX" $SWIPL_OPTIONS &&
        cmake --build "$work/build" --parallel "$JOBS" &&
        DESTDIR="$work/staged" cmake --install "$work/build"
}

build() {
    require_debian
    require_build_tools
    take_turns
    use_if_there "$PREFIX/bin/swipl"
    work=$(mktemp -d "$PREFIX.build-XXXXXX")
    trap 'rm -rf "$work"' EXIT
    trap 'exit 130' INT TERM
    say "Building SWI-Prolog $SWIPL_VERSION in $PREFIX (once, a minute or two)..."
    unset SWIPL
    if ! compile >"$PREFIX.log" 2>&1; then
        tail -n 15 "$PREFIX.log" >&2
        die "The build failed; its log is $PREFIX.log." \
            "Install SWI-Prolog 9.1.12 or later another way, and set SWIPL to the path of its swipl."
    fi
    # Moved in whole, so that an interrupted build is never taken for a finished one.
    rm -rf "$PREFIX"
    mv "$work/staged$PREFIX" "$PREFIX"
}

if [ -n "${SWIPL:-}" ] && ! usable "$SWIPL"; then
    say "SWIPL=$SWIPL is not SWI-Prolog 9.1.12 or later; looking for another."
fi
use_if_there "${SWIPL:-swipl}" swipl "$PREFIX/bin/swipl"
use_fetched
if conda_program >/dev/null; then fetch; fi
build
echo "$PREFIX/bin/swipl"
