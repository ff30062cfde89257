#!/bin/sh
# Unpacks SWI-Prolog's source into a new folder: swipl_source.sh FOLDER. It comes from the Debian mirror that apt uses.
set -eu
scripts=$(dirname "$0")
. "$scripts/common.sh"

SUITE=trixie # the Debian release whose source package is our version
TARBALL="swi-prolog_$SWIPL_VERSION+dfsg.orig.tar.gz"
SHA256=6d6f2dd6e4558bccb7c87cc7a5cbcf582503384a5fa890efba0ae91a0aaf2258

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# A private source list and state, so that this needs no root and leaves the system's apt as it is.
private_apt() {
    apt-get -o "Dir::Etc::sourcelist=$work/sources.list" -o Dir::Etc::sourceparts=- \
        -o "Dir::State::lists=$work/lists" -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)" "$@"
}

# shellcheck disable=SC2016 # these are apt's placeholders
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) $(COMPONENT)' |
    awk -v suite="$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" \
        '($2 == suite || $2 ~ /^(old)*stable$/) && $3 == "main" { print $1; exit }')
[ -n "$mirror" ] || die "apt's sources name no Debian mirror."
mkdir -p "$work/lists/partial" "$work/cache"
# An older keyring may lack the suite's key; the checksum below is what vouches for the file.
echo "deb-src [trusted=yes] $mirror $SUITE main" >"$work/sources.list"
private_apt update
(cd "$work" && private_apt source --tar-only --download-only swi-prolog)
echo "$SHA256  $work/$TARBALL" | sha256sum --check
mkdir "$1"
tar -xzf "$work/$TARBALL" -C "$1" --strip-components=1
