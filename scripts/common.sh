# What the scripts share. They source it, with $scripts naming this folder.

SWIPL_VERSION=9.2.9
SWIPL_OPTIONS="-DCMAKE_BUILD_TYPE=Release -DSWIPL_PACKAGES=OFF -DINSTALL_DOCUMENTATION=OFF -DUSE_TCMALLOC=OFF"
JOBS=${JOBS:-$(getconf _NPROCESSORS_ONLN 2>/dev/null || echo 1)}

# A make that called us must not hand its flags to an inner build, and another Prolog's home would abort it.
unset MAKEFLAGS MFLAGS MAKELEVEL SWI_HOME_DIR

say() { printf '%s\n' "$@" >&2; }
die() { say "$@"; exit 1; }
have() { command -v "$1" >/dev/null 2>&1; }

system_name() {
    if [ "$(uname -s)" = Darwin ]; then
        echo macos
    else
        sed -n 's/^ID="\{0,1\}\([a-z]*\).*/\1/p' "${OS_RELEASE:-/etc/os-release}" 2>/dev/null || true
    fi
}

# Prints the program that makes conda environments here, and fails if there is none.
conda_program() {
    for name in micromamba "${MAMBA_EXE:-mamba}" "${CONDA_EXE:-conda}"; do
        command -v "$name" 2>/dev/null && return
    done
    return 1
}

# conda_create FOLDER PACKAGE...
conda_create() {
    "$(conda_program)" create --quiet --yes --override-channels --channel conda-forge --prefix "$@" </dev/null
}
