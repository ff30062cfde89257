#!/bin/sh
# Prints the path of a swipl that janus can use, and nothing else on standard output.
# Takes $SWIPL or the one on PATH if it is new enough. Otherwise, on Debian, builds one once in a per-user folder.
set -eu

OLDEST=90112 # 9.1.12, as SWI-Prolog numbers its versions
VERSION=9.2.9
SUITE=trixie # the Debian release whose source package is that version
TARBALL="swi-prolog_$VERSION+dfsg.orig.tar.gz"
SHA256=6d6f2dd6e4558bccb7c87cc7a5cbcf582503384a5fa890efba0ae91a0aaf2258
# janus records this folder in its extension and pip caches that wheel, so it must outlive any one checkout.
PREFIX="${XDG_DATA_HOME:-$HOME/.local/share}/agentlang/swipl-$VERSION"

say() { printf '%s\n' "$@" >&2; }
die() { say "$@"; exit 1; }
have() { command -v "$1" >/dev/null 2>&1; }

usable() {
    found=$("$1" --dump-runtime-variables 2>/dev/null </dev/null | sed -n 's/^PLVERSION="\([0-9]*\)".*/\1/p')
    [ "${found:-0}" -ge "$OLDEST" ]
}

system_name() {
    if [ "$(uname -s)" = Darwin ]; then
        echo macos
    else
        sed -n 's/^ID="\{0,1\}\([a-z]*\).*/\1/p' "${OS_RELEASE:-/etc/os-release}" 2>/dev/null || true
    fi
}

require_debian() {
    need="agentlang needs SWI-Prolog 9.1.12 or later."
    case $(system_name) in
    debian) ;;
    macos) die "$need Install it with:" "  brew install swi-prolog" ;;
    ubuntu | linuxmint | pop)
        die "$need Install it with:" \
            "  sudo apt-add-repository ppa:swi-prolog/stable && sudo apt-get install swi-prolog-nox" ;;
    *) die "$need Install it with your package manager, then put swipl on PATH or set SWIPL to its path." ;;
    esac
}

has_header() { echo "#include <$1>" | cc -E - >/dev/null 2>&1; }

require_build_tools() {
    missing=""
    { have cc && have c++ && have make; } || missing="$missing build-essential"
    have cmake || missing="$missing cmake"
    has_header zlib.h || missing="$missing zlib1g-dev"
    [ -n "$missing" ] || return 0
    die "agentlang needs SWI-Prolog 9.1.12 or later, and tools to build it are missing. Install them with:" \
        "  sudo apt-get install$missing" \
        "From Debian 13 on, this does instead:" \
        "  sudo apt-get install swi-prolog-nox"
}

# A private source list and state, so that this needs no root and leaves the system's apt as it is.
private_apt() {
    apt-get -o "Dir::Etc::sourcelist=$work/sources.list" -o Dir::Etc::sourceparts=- \
        -o "Dir::State::lists=$work/lists" -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)" "$@"
}

download() {
    # shellcheck disable=SC2016 # these are apt's placeholders
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) $(COMPONENT)' |
        awk -v suite="$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" \
            '($2 == suite || $2 ~ /^(old)*stable$/) && $3 == "main" { print $1; exit }')
    [ -n "$mirror" ] || { echo "apt's sources name no Debian mirror."; return 1; }
    mkdir -p "$work/lists/partial" "$work/cache"
    # An older keyring may lack the suite's key; the checksum below is what vouches for the file.
    echo "deb-src [trusted=yes] $mirror $SUITE main" >"$work/sources.list"
    private_apt update &&
        (cd "$work" && private_apt source --tar-only --download-only swi-prolog) &&
        echo "$SHA256  $work/$TARBALL" | sha256sum --check
}

compile() {
    mkdir "$work/source" &&
        tar -xzf "$work/$TARBALL" -C "$work/source" --strip-components=1 &&
        cmake -S "$work/source" -B "$work/build" -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_BUILD_TYPE=Release \
            -DSWIPL_PACKAGES=OFF -DINSTALL_DOCUMENTATION=OFF -DUSE_TCMALLOC=OFF &&
        cmake --build "$work/build" --parallel "$(nproc)" &&
        DESTDIR="$work/staged" cmake --install "$work/build"
}

build() {
    require_debian
    require_build_tools
    mkdir -p "$(dirname "$PREFIX")"
    exec 9>"$PREFIX.lock"
    flock 9
    usable "$PREFIX/bin/swipl" && return
    work=$(mktemp -d "$PREFIX.build-XXXXXX")
    trap 'rm -rf "$work"' EXIT
    trap 'exit 130' INT TERM
    say "Building SWI-Prolog $VERSION in $PREFIX (once, a minute or two)..."
    # A make that called us must not hand its flags to the inner build.
    unset MAKEFLAGS MFLAGS MAKELEVEL SWI_HOME_DIR SWIPL
    if ! { download && compile; } >"$PREFIX.log" 2>&1; then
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
for candidate in "${SWIPL:-swipl}" swipl "$PREFIX/bin/swipl"; do
    if usable "$candidate"; then
        command -v "$candidate"
        exit 0
    fi
done
build
echo "$PREFIX/bin/swipl"
