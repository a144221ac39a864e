#!/usr/bin/env bash
# ljson on gzip and zstd data. LJSON_PLAIN names a build that has neither library.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"
if ! command -v gzip >/dev/null || ! command -v zstd >/dev/null; then
    skip "gzip or zstd is missing"
fi

seq 100000 300000 >log
gzip <log >log.gzip
zstd -q <log >log.zstd
[[ $(ljson lines --count log.gzip log.zstd 2>&1) != *'built without'* ]] || skip "ljson was built without zlib or libzstd"

same() { verdict "$1" "$(cmp - "$2" 2>&1 && echo same)" same; }
shopt -s lastpipe

for tool in gzip zstd; do
    ljson lines log.$tool | same "a $tool file" log
    $tool -c log | ljson lines --threads 2 | same "a $tool pipe" log
    { head -c 1 log.$tool && sleep 0.2 && tail -c +2 log.$tool; } | ljson lines | same "a slow $tool pipe" log
    { head -c 1003 log | $tool && $tool </dev/null && tail -c +1004 log | $tool && printf '\0\0'; } | ljson lines | same "$tool members" log

    printf '{"a":"caf\xe9"}' | $tool >document
    gives '' 0 '"café"\n' get /a document --encoding LATIN1
    gives '' 0 '{"a":"caf\xef\xbf\xbd"}\n' minify document --replace-invalid
    gives '' 1 '' check document && said document:1:10:
    gives '' 2 '' lines --range 0:5 log.$tool && said compressed

    # The records before a fault come out, and never the start of a number.
    half=$(($(wc -c <log.$tool) / 2))
    head -c $half log.$tool >cut-short
    ljson lines cut-short >got 2>errors
    verdict "the status for cut $tool data" $? 1 && said "cut-short: the $tool data is cut short"
    verdict 'how much came out' "$(($(wc -l <got) > 10000))" 1
    head -c "$(wc -c <got)" log | same "what came before the cut" got
    { head -c -4 log.$tool && printf 'oops'; } >damaged
    ljson lines damaged 2>errors | same "$tool data with a wrong end" log
    said "the $tool data is damaged"
    { echo '[1]' | $tool && echo '[2]'; } >followed
    gives '' 1 '[1]\n' lines followed && said 'something else after it'
    gives '' 1 '' minify followed

    { echo '[@' && cat log; } | $tool | head -c -4 >garbled
    gives '' 1 '' check garbled && said "the $tool data is"
    { printf '1\0\n\0002\0003\0' | $tool && printf '\x1f'; } >wide
    gives '' 1 '1\n' lines wide

    # This archive has no end.
    yes '   ' | $tool 2>/dev/null | ljson check --max-size 1M 2>errors
    said 'too large'
    yes '   ' | $tool 2>/dev/null | ljson format --max-size 1M 2>errors
    said 'too large'

    "${command[@]:0:${#command[@]}-1}" "$LJSON_PLAIN" lines log.$tool log.$tool log >got 2>errors
    verdict 'a build without the library' "$? $(wc -l <errors) $(wc -l <got)" '2 1 0' && said 'built without'
done
printf '\x50\x2a\x4d\x18\x02\0\0\0hi' | cat - log.zstd | ljson lines | same 'a skippable frame first' log
gives 'P' 1 '' lines && said "found 'P'"

# A frame that names the dictionary 7, with one raw block.
gives '\x28\xb5\x2f\xfd\x21\x07\x02\x11\x00\x001\n' 1 '' lines && said 'needs the dictionary'

finish
