# shellcheck shell=bash
# Sourced by the other scripts. BUILD_DIR moves the build; CC and CFLAGS are passed to configure.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${BUILD_DIR:-$root/build}
export CONFIG_SHELL=/bin/sh # libtool runs once for each file, and bash is slow to start it

# Installs those of the Debian packages that are missing. Elsewhere, configure names what it lacks.
need_packages() {
    command -v dpkg-query >/dev/null || return 0
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    echo "Installing: ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    rm -f "$build/Makefile" # so that configure looks again
}

need_build_packages() {
    need_packages gcc libc6-dev make autoconf automake libtool pkg-config \
        libnetpbm-dev libxxhash-dev libzstd-dev libpng-dev libstb-dev libtiff-dev "$@"
}

need_test_packages() {
    need_build_packages check netpbm libtiff-tools dcmtk jbigkit-bin bsdutils jq parallel file \
        shared-mime-info libcharls-dev libjxl-dev libjbig-dev "$@"
}

# The arguments go to configure, the first time.
configure_once() {
    [[ -x $root/configure ]] || (cd "$root" && autoreconf -i 2>&1 | sed '/installing\|libtoolize/d')
    mkdir -p "$build"
    [[ -f $build/Makefile ]] || (cd "$build" && "$root/configure" --quiet "$@")
}

run_make() {
    make -s --no-print-directory -j"$(nproc)" -C "$build" "$@"
}
