#!/usr/bin/env bash
# ljson --encoding.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"
[[ ${#command[@]} == 1 ]] || skip "a cross toolchain has no iconv modules"

gives '"caf\xe9 \x80"' 0 '"café €"\n' minify --encoding WINDOWS-1252
gives '"\x95\x5c"\n"\x81"\n"\x95' 1 '"表"\n' lines --encoding CP932 && said ':2:2: a byte that means nothing'
gives '"a\x81"' 0 '"a\xef\xbf\xbd"\n' minify --encoding WINDOWS-1252 --replace-invalid
gives '' 2 '' minify --encoding WINDOWS-1252 .
gives '\xfe\xff\0"\0\xe9\0"' 0 '"é"\n' minify --encoding UTF-16
gives '"\0\0\xd8a\0"\0' 0 '"\xef\xbf\xbda"\n' minify --encoding UTF-16LE --replace-invalid
gives '\xba\x7f\x81\x7f\xbb' 0 '["a"]\n' minify --encoding IBM037

# JSON's own characters survive, also next to pairs that end in the same bytes.
for page in SHIFT_JIS SHIFT_JISX0213 CP932; do
    gives '"x\\ny~\x95\x5c\\\\\x83\x7e~"' 0 '"x\\ny~表\\\\ミ~"\n' minify --encoding $page
done
gives '"x\\ny\x88\x61"' 0 '"x\\ny가"\n' minify --encoding JOHAB
gives '{}' 2 '' check --encoding ISO646-DE && said "cannot hold JSON: it loses '{'"

# Whatever the code page, the text comes through or the name is refused.
sample='{"a\nb":[-1.5e+3,true,false,null,"\/\\\u0041"]}'
for page in $(iconv -l | tr -d / | grep -E '^(ISO646-|ISO-2022|EUC|BIG5|GB|CP9|CP125|IBM9|UTF|UCS)'); do
    if printf '%s' "$sample" | iconv -t "$page" >encoded 2>/dev/null; then
        result=$(ljson minify --encoding "$page" encoded 2>&1)
        [[ $result == *'cannot hold JSON'* ]] ||
            verdict "JSON in $page" "$result" '{"a\nb":[-1500,true,false,null,"/\\A"]}'
    fi
done

# A bad pair is one U+FFFD, and the byte after it is kept, as in the WHATWG's decoders.
for pair in '\xa2\xe8' '\xc9\xa1' '\xfe\xfe' '\xad\xa1'; do
    gives "[\"${pair}A\",\"$pair\",\"$pair\\xb0\\xa1\"]" 0 '["\xef\xbf\xbdA","\xef\xbf\xbd","\xef\xbf\xbd가"]\n' \
        minify --encoding CP949 --replace-invalid
done
gives '["\xb0","\xb0\xa1"]' 0 '["\xef\xbf\xbd","가"]\n' minify --encoding CP949 --replace-invalid
gives '"\x85\xa1\x88\x9f\xa0\x88\x9f"' 0 '"\xef\xbf\xbd亜\xef\xbf\xbd亜"\n' minify --encoding SHIFT_JIS --replace-invalid
gives '"\x8f\xa1\xa1\xb0\xa1"' 0 '"\xef\xbf\xbd亜"\n' minify --encoding EUC-JP --replace-invalid

gives '"\x81\xa1\xa4\xa4"' 0 '"\xef\xbf\xbd中"\n' minify --encoding BIG5 --replace-invalid
gives '"\x87\x5c\x82\xa0"' 0 '"\xef\xbf\xbdあ"\n' minify --encoding SHIFT_JIS --replace-invalid
# shellcheck disable=SC2016 # the dollars are bytes of the code page
gives '"\x1b$B)!$"$$\x1b(BA"' 0 '"\xef\xbf\xbdあいA"\n' minify --encoding ISO-2022-JP --replace-invalid
gives '"a\x81b"' 0 '"a\xef\xbf\xbdb"\n' minify --encoding CP1258 --replace-invalid

# Characters that straddle the reads and the converter's buffers.
for _ in $(seq 30000); do printf '"\x95\x5c\\n~\x88\x9fa"\n'; done >long
verdict 'a long file' "$(ljson lines --encoding SHIFT_JIS long | uniq -c | tr -d ' ')" '30000"表\n~亜a"'

# Characters that become several, with the converter's output full at every place within one.
for sample in 'EUC-JISX0213 \xa4\xf7 \xe3\x81\x8b\xe3\x82\x9a' 'SHIFT_JISX0213 \x82\xf5 \xe3\x81\x8b\xe3\x82\x9a' \
    'BIG5-HKSCS \x88\x62 \xc3\x8a\xcc\x84' 'TSCII \x82 \xe0\xae\xb8\xe0\xaf\x8d\xe0\xae\xb0\xe0\xaf\x80'; do
    read -r page bytes characters <<<"$sample"
    [[ $(echo 1 | ljson minify --encoding "$page" 2>&1) == 1 ]] || continue
    for lead in '' a aa aaa aaaa; do
        # shellcheck disable=SC2059 # the format has the bytes
        { printf '"%s' "$lead" && printf "$bytes%.0s" $(seq 12000) && echo '"'; } >long
        # shellcheck disable=SC2059
        { printf '"%s' "$lead" && printf "$characters%.0s" $(seq 12000) && echo '"'; } >expected
        verdict "$page after '$lead'" "$(timeout 20 "${command[@]}" minify --encoding "$page" long | cmp - expected 2>&1)" ''
    done
done

finish
