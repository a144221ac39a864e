#!/usr/bin/env bash
# usage: run.sh FUZZ_BUILD TEST_BUILD SECONDS JOBS
# With 0 seconds, each target gets a fixed number of seeded runs, from the seeds alone.
set -euo pipefail
fuzz=$1 tests=$2 seconds=$3 jobs=$4

export seeds=$fuzz/seeds fuzz seconds
rm -rf "$seeds" && mkdir -p "$seeds"
for program in parse input stream edit kernels calls follower mixed cri docker sse checker query patch; do
    LIBJSON_SEEDS=$seeds "$tests/tests/test_$program" >/dev/null 2>&1 || [[ $? == 77 ]] || # it has skipped some
        { echo "FAILED: test_$program" >&2 && exit 1; }
done

# The standard's tests are so many, and so alike, that the other targets do not get them.
rm -rf "$seeds-schema" && mkdir "$seeds-schema"
LIBJSON_SEEDS=$seeds-schema "$tests/tests/test_suite" >/dev/null 2>&1 || [[ $? == 77 ]]
# shellcheck disable=SC2016 # a keyword
echo '{"schema":{"properties":{"a":{"anyOf":[{"pattern":"a+"},{"$ref":"#"}]}}},"data":{"a":"b"}}' >"$seeds-schema/own"

run_target() {
    [[ $1 != schema ]] || local seeds=$seeds-schema
    local corpus=$fuzz/corpus/$1 log=$fuzz/$1.log limits=(-max_total_time="$seconds")
    if [[ $seconds == 0 ]]; then
        corpus=$fuzz/short/$1 limits=(-seed=1 -runs=10000)
        [[ $1 != follower ]] || limits=(-seed=1 -runs=5000) # each of its runs is a long sequence
        rm -rf "$corpus"
    fi
    mkdir -p "$corpus"
    if "$fuzz/tests/fuzz/fuzz_$1" "${limits[@]}" -max_len=5000 -timeout=20 -artifact_prefix="$fuzz/$1-" \
        "$corpus" "$seeds" >"$log" 2>&1; then
        echo "$1: $(tail -n 1 "$log")"
    else
        tail -n 40 "$log"
        # A run cannot be repeated exactly, since addresses steer it too.
        echo "the input, in base64: $(base64 -w 0 "$(sed -n 's/.*Test unit written to //p' "$log")")"
        return 1
    fi
}
export -f run_target
# shellcheck disable=SC2016 # for the inner shell
printf '%s\n' calls stream mixed parts follower kernels checker relaxed round_trip edits patch query schema columns | xargs -n 1 -P "$jobs" bash -c 'run_target "$0"'
