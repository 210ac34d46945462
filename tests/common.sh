# shellcheck shell=bash
# Sourced by every command test. Each function named test_* runs in an empty folder of its own, and
# fails at the first command that does. The results are printed in TAP.

# The commands themselves, and not libtool's scripts that stand for them.
PATH=$BUILD/.libs:$BUILD:$PATH
export LD_LIBRARY_PATH=$BUILD/.libs${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
export LC_ALL=C
export LSAN_OPTIONS=suppressions=$SOURCE/tests/tools/leaks.supp:print_suppressions=0
export images=$SOURCE/testimages
# The system's own, which has the packages that scripts/test installs.
export PYTHON=${PYTHON-/usr/bin/python3}

fail() {
    echo "$*" >&2
    return 1
}

equal() {
    [[ $1 == "$2" ]] || fail "got '$1', expected '$2'"
}

# Like grep -q, but reads to the end, so that the command before it never dies of a broken pipe.
matches() {
    [[ $(grep -c "$@") -gt 0 ]]
}

size_of() {
    wc -c <"$1"
}

# soname_for FORMAT: prints nothing if its library is linked, rather than loaded when it is needed.
soname_for() {
    sed -n "s/^#define ${1^^}_SONAME \"\(.*\)\"/\1/p" "$BUILD/config.h"
}

# exits STATUS TEXT COMMAND...: the command exits so, with TEXT in its messages.
exits() {
    local expected=$1 text=$2 status=0
    shift 2
    "$@" >stdout 2>stderr || status=$?
    [[ $status == "$expected" && $(<stderr) == *"$text"* ]] ||
        fail "$*: exit status $status and '$(<stderr)'; expected $expected and '$text'"
}

# holds_only NAME...: nothing else is in the folder, not even a hidden file.
holds_only() {
    rm -f stdout stderr
    equal "$(find . -mindepth 1 -printf '%P\n' | sort | xargs)" "$*"
}

# overwrite FILE OFFSET: damages six bytes.
overwrite() {
    printf 'damage' | dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

# round_trip FILE [OPTION]...: leaves coded.llim.
round_trip() {
    img-encode "${@:2}" <"$1" >coded.llim
    img-decode <coded.llim | cmp - "$1"
}

# A sanitizer's finding must fail even a test that expects a command to fail, or ignores its status.
report_findings_to() {
    local options=exitcode=99:log_path=$1/finding
    export ASAN_OPTIONS+=:$options UBSAN_OPTIONS+=:$options TSAN_OPTIONS+=:$options
}

# skip REASON: ends the test, which is then reported as skipped.
skip() {
    echo " # SKIP $*" >"$directive"
    exit 0
}

run_tests() {
    local name folder findings directive count=0 status
    for name in $(compgen -A function test_); do
        folder=$(mktemp -d)
        findings=$(mktemp -d)
        directive=$(mktemp)
        (
            set -Eeuo pipefail
            trap 'echo "line $LINENO: $BASH_COMMAND" >&2' ERR
            report_findings_to "$findings"
            cd "$folder"
            "$name" >&2
        ) </dev/null
        status=$?
        if grep -rh '' "$findings" >&2; then
            status=1
        fi
        [[ $status == 0 ]] || printf 'not '
        echo "ok $((++count)) - ${name#test_}$(<"$directive")"
        rm -rf "$folder" "$findings" "$directive"
    done
    echo "1..$count"
}
