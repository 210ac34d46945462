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
}

need_build_packages() {
    need_packages gcc libc6-dev make autoconf automake libtool pkg-config \
        libnetpbm-dev libxxhash-dev libzstd-dev liblzma-dev libpng-dev libstb-dev libtiff-dev \
        zlib1g-dev "$@"
}

need_test_packages() {
    need_build_packages check netpbm libtiff-tools dcmtk jbigkit-bin bsdutils jq parallel par2 acl \
        file shared-mime-info webp bzip2 xz-utils zstd libcharls-dev libjxl-dev libjbig-dev \
        python3-astropy python3-mrcfile python3-nibabel python3-pydicom \
        python3-numpy python3-pil python3-tifffile libimage-exiftool-perl libjpeg-turbo-progs "$@"
}

need_host_packages() {
    need_test_packages git python3-pip python3-venv python3-setuptools python3-wheel python3-pytest \
        python3-zarr python3-dask python3-distributed libhdf5-dev hdf5-tools python3-h5py \
        libgdk-pixbuf-2.0-dev libgdk-pixbuf2.0-bin "$@"
}

need_lint_packages() {
    need_host_packages clang-format clang-tidy shellcheck mandoc flake8 mypy "$@"
    need_npm_packages
}

# Any Node.js from 18 on will do, and Debian's is installed only if there is none.
need_npm_packages() {
    command -v npm >/dev/null || need_packages nodejs npm
    local folder=$root/bindings/wasm
    is_current "$folder/node_modules/stamp" cksum "$folder/package-lock.json" && return
    (cd "$folder" && npm ci --silent --ignore-scripts --no-audit --no-fund)
    cksum "$folder/package-lock.json" >"$folder/node_modules/stamp"
}

need_wasm_packages() {
    need_packages make pkg-config xz-utils libxxhash-dev clang-19 lld-19 libclang-rt-19-dev-wasm32 \
        wasi-libc "$@"
    need_npm_packages
}

need_debian_packages() {
    need_build_packages build-essential debhelper lintian mmdebstrap pkgconf libjbig-dev libhdf5-dev \
        libgdk-pixbuf-2.0-dev "$@"
}

# debian_sources TYPE: lines for sources.list, of the Debian archive that this system uses.
debian_sources() {
    [[ -n $(apt-get indextargets 'Label: Debian') ]] || apt-get update -qq
    apt-get indextargets --format "$1 \$(REPO_URI) \$(RELEASE) main" 'Label: Debian' | sort -u
}

# private_apt FOLDER ARGUMENT...: apt-get with lists of its own, so that the system's stay as they are.
private_apt() {
    mkdir -p "$1/lists/partial"
    (cd "$1" && apt-get -qq -o "Dir::State::Lists=$1/lists" -o "Dir::Cache=$1" \
        -o Dir::State::status=/dev/null -o "APT::Sandbox::User=$(id -un)" "${@:2}")
}

# need_cross_packages MACHINE
need_cross_packages() {
    need_packages "gcc-$1-linux-gnu" "libc6-dev-${1/aarch64/arm64}-cross" qemu-user
}

# is_current STAMP COMMAND...: whether the command prints what it did when the stamp was written.
is_current() {
    [[ -f $1 && $(<"$1") == "$("${@:2}")" ]]
}

# Without a list of packages, nothing counts as current.
describe_packages() {
    if command -v dpkg-query >/dev/null; then
        dpkg-query -W -f '${binary:Package} ${Version} ${db:Status-Status}\n' | cksum
    else
        echo "process $$"
    fi
}

# Packages bring the autotools and their macros. The products count too, as others can remake them.
describe_autotools() {
    describe_packages
    cat "$root"/{configure.ac,m4/*.m4,aclocal.m4,configure} 2>/dev/null | cksum || true
    [[ -f $root/Makefile.in ]] || echo 'no Makefile.in'
}

# A tarball's configure script serves as it is where there are no autotools.
generate_configure() {
    local stamp=$root/build-aux/autotools.stamp
    [[ -x $root/configure ]] && ! command -v autoreconf >/dev/null && return
    is_current "$stamp" describe_autotools && return
    (cd "$root" && autoreconf --force --install 2>&1 | sed '/installing\|libtoolize/d')
    describe_autotools >"$stamp"
}

# What is asked for, and what the build has, which differs if configure was last run by hand.
describe_options() {
    printf '%s\n' "$@" "${CC-}" "${CFLAGS-}" "${CPPFLAGS-}" "${LDFLAGS-}" "${PKG_CONFIG_PATH-}"
    "$build/config.status" --config 2>/dev/null || true
}

# What configure's findings depend on.
describe_system() {
    describe_packages
    cksum <"$root/configure"
}

# Leaves the build configured with just these options, and for the packages that are installed now.
configure_build() {
    generate_configure
    mkdir -p "$build"
    if ! is_current "$build/options.stamp" describe_options "$@"; then
        # Make would keep the objects that were compiled with other flags.
        find "$build"/{src,tests,bench} \( -name '*.o' -o -name '*.lo' \) -delete 2>/dev/null || true
    elif [[ -f $build/Makefile ]] && is_current "$build/system.stamp" describe_system; then
        return
    fi
    rm -f "$build/system.stamp"
    (cd "$build" && "$root/configure" --quiet "$@")
    describe_options "$@" >"$build/options.stamp"
    describe_system >"$build/system.stamp"
}

run_make() {
    make -s --no-print-directory -j"$(nproc)" -C "$build" "$@"
}

# count_results LOG KINDS
count_results() {
    sed -En "s/^# ($2): *//p" "$1" | awk '{ sum += $1 } END { print sum + 0 }'
}

# summarize_tests LOG: prints each skipped test, and the totals. Nothing can be installed to give a
# machine an instruction set, so only a test that was skipped for another reason is a failure.
summarize_tests() {
    local skipped excused
    skipped=$(count_results "$1" SKIP)
    excused=$(grep -cE '^SKIP: .* # SKIP this (CPU|build) lacks the instruction set$' "$1" || true)
    grep '^SKIP: .* # SKIP' "$1" || true
    echo "$(count_results "$1" PASS) passed, $(count_results "$1" 'FAIL|ERROR') failed, $skipped skipped"
    ((skipped == excused))
}
