#!/usr/bin/env bash
# Runs the unit tests and the command-line tests of one build, and counts the results.
set -euo pipefail

HC_BUILD=$(realpath "$1")
export HC_BUILD
[[ -z ${HC_CORPUS:-} ]] || HC_CORPUS=$(realpath "$HC_CORPUS")
[[ -z ${PEER_ROHC:-} ]] || PEER_ROHC=$(realpath "$PEER_ROHC")
unset HC_REPORT HC_ECN_MAP MAKEFLAGS MAKELEVEL
# A sanitizer's finding must not pass for a tool's own status of 1 or 2.
export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99:print_stacktrace=1

logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

# Each suite logs to a file of its own, so that they can run side by side. They often wait.
run_suite() {
    local log=$1/${2##*/}.tap command=(bats --tap --print-output-on-failure "$2")
    [[ $2 == *.bats ]] || command=("$2")
    "${command[@]}" >"$log" 2>&1 </dev/null || grep -q '^not ok' "$log" ||
        echo "not ok $2 ended abnormally" >>"$log"
}
export -f run_suite
printf '%s\0' "$HC_BUILD/tests/unit" "$(dirname "$0")"/cli/*.bats |
    xargs -0 -n 1 -P $((2 * $(nproc))) bash -c 'run_suite "$@"' run_suite "$logs"

cat "$logs"/*.tap | awk '
    !/^1\.\./ { print }
    /^not ok/ { failed++ }
    /^ok/ { if (/# skip/) skipped++; else passed++ }
    END { printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped; exit failed > 0 }'
