#!/usr/bin/env bash
# ljson on logs that are not clean NDJSON.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

# reads INPUT STATUS OUTPUT CAUSE OPTION...   Without the options, a message names the cause, and them.
reads() {
    gives "$1" "$2" "$3" lines "${@:5}"
    printf '%b' "$1" | ljson lines 2>errors >/dev/null
    verdict "the advice for $1" "$(grep -m 1 -F -- "$4" errors | grep -cF -- "${*:5}")" 1
}

one='{"n":1}\n' two='{"n":2}\n' three='{"n":3}\n' four='{"n":4}\n'
stamped="2026-03-01T10:00:00Z ${one}2026-03-01T10:00:01Z $two"
reads "$stamped" 0 "$one$two" 'text before the JSON' --framing mixed
reads "[INFO] $one" 0 "$one" 'text before the JSON' --framing mixed
reads "<14>Mar  1 10:00:00 box app[7]: @cee:$one" 0 "$one" syslog --framing mixed
reads "data: $one\ndata: $two\ndata: [DONE]\n\n" 0 "$one$two" 'server-sent event' --framing sse
gives "data: $one\ndata: $two\ndata: [DONE]\n\n" 1 "$one$two" lines --framing mixed && said '--framing sse'
reads "\001\0\0\0\0\0\0\010$one" 0 "$one" 'NUL bytes' --framing docker
reads '{"n":1},\n{"n":2},\n' 0 "$one$two" comma --framing mixed
reads '{"n":1}\0{"n":2}\0' 0 "$one$two" GELF --framing mixed
reads "$one"'{"n":2}'"$three\nworker restarted\n$four" 1 "$one$two$three$four" 'several objects' --framing mixed
reads "$one"'{\n  "a": [\n    {"n": 99}\n  ]\n}\nworker restarted\n'"$three" 1 "$one"'{"a":[{"n":99}]}\n'"$three" \
    'several lines' --framing mixed
reads "$one"'{"n":2,"m":"ab'"$three$four" 1 "$one$three$four" torn --framing mixed
reads '{"ua":"\\x22hi\\x22","path":"/caf\\xC3\\xA9"}\n' 0 '{"ua":"\\"hi\\"","path":"/café"}\n' nginx --allow-byte-escapes
reads '[nan]\n[-nan]\n[inf]\n[-inf]\n' 0 '[null]\n[null]\n[null]\n[null]\n' 'is C' --allow-nan
out='2026-03-01T10:00:00.000000001Z stdout'
cri="$out F $one$out P "'{"n":2,"m":"ab\n'"$out F "'cd"}\n'
reads "$cri" 0 "$one"'{"n":2,"m":"abcd"}\n' Kubernetes --framing cri
gives "$one"'{"n":2,"m":\n'"$three$four" 1 "$one$four" lines --framing mixed --rejects rejects
holds rejects '{"n":2,"m":\n'"$three"
reads 'T {"n":1} took 3ms\n' 1 "$one" 'text before the JSON' --framing mixed
reads "$one"'{"n":2,"m":\n'"$three$four" 1 "$one$four" torn --framing mixed
gives '{"Records":[]}' 1 '' lines --framing array && said '--at POINTER'
gives '<html>\n' 1 '' lines && said HTML

# ---- Prefixes, and JSON in strings ----
gives "$stamped$three" 0 '{"time":"2026-03-01T10:00:00Z","n":1}\n{"time":"2026-03-01T10:00:01Z","n":2}\n'"$three" \
    lines --framing mixed --prefix-key time
gives '\xff\t{"t":1.0,"t":1e400}\nx: {}' 0 '{"t":"\xef\xbf\xbd","t":1.0,"t":1e400}\n{"t":"x:"}\n' lines --framing mixed --prefix-key t --keep-reals
gives "$cri$out F 7" 0 "[\"$out F\",1]\n[\"$out P\",2]\n[null,null]\n" lines --framing cri --prefix-key t --select /t --select /n
gives "$one" 2 '' lines --prefix-key time
docker='{"log":"{\\"level\\":\\"warn\\"}\\n","s":1}\n{"log":"plain\\n"}\n{"log":7}\n'
gives "$docker" 0 '{"log":{"level":"warn"},"s":1}\n{"log":"plain\\n"}\n{"log":7}\n' lines --unwrap /log --threads 2
gives "$docker" 0 'warn\nnull\nnull\n' lines --unwrap /log --select /log/level -r
gives '"{\\"a\\":\\"[1]\\"}"' 0 '{"a":[1]}\n' lines --unwrap '' --unwrap /a
gives '{"a":"x\\u0000\\ud800"}\n{"a":[1]}' 0 'x\0\xef\xbf\xbd\n[1]\n' lines --select /a --raw
gives '{"a":"x\\ty"}' 0 'x\ty\n' get -r /a
gives "$one" 2 '' lines -r --select /a --select /b

# ---- Several files ----
printf '{"n":1}\n{"n":' >a
printf '2}\n{"n":3}' >b
gives "$four" 1 "$one$three$four" lines a b - --rejects rejects && said a:2:6: && said b:1:2:
holds rejects '{"n":\n2}\n'
gives '' 2 '2\n' lines --count a missing b && said 'missing: cannot open'
gives '' 2 '' lines a b --rejects b
holds b '2}\n{"n":3}'
gives '' 2 '' lines a b --range 0:1

# ---- A fault is reported while the pipe is still open. ----
mkfifo in
for framing in values array; do
    ljson lines --framing $framing <in >/dev/null 2>errors &
    exec 3>in
    printf '[{"n":2,"m":\n{"n":3}\n{' >&3
    for _ in $(seq 200); do
        kill -0 $! 2>/dev/null && sleep 0.1
    done
    said '<stdin>:3:1: '
    exec 3>&-
    wait
done

# ---- Data that is not text is named once, and all of it is rejected. ----
{ printf '\x89PNG\r\n'; for i in $(seq 300); do printf '\x01\xfe%b\x02x\x03\n' "\\x1$((i % 8))"; done; } >image
gives '' 1 '' lines image --rejects rejects && said 'binary data' && said image:
verdict 'the rejects of binary data' "$(cmp image rejects && echo same)" same
{ printf '\x7fELF\2\1\1\0\0'; for i in $(seq 300); do printf '\1\2\3\4\5\6\0a_name_in_a_program_%d\0' "$i"; done; } >program
gives '' 1 '' lines --framing mixed program && said program:
printf '\xfd7zXZ\0\0\4\xe6\xd6\n' >xz
gives '' 1 '' lines xz && said 'binary data'
{ printf '\a\a\a\n'; seq -f 'at a.b(C.java:%g) in a long line of a trace' 100; } >text
verdict 'the messages after an odd line' "$(ljson lines --framing mixed text 2>&1 | grep -c ^text:)" 101

gives '1' 0 '1\n' lines --max-record 8G

echo bad >first_input
gives '' 2 '' lines --rejects not_there_yet first_input not_there_yet && said 'would overwrite'

gives 'T {"i":Infinity}\n' 0 '{"p":"T","i":null}\n' lines --framing mixed --allow-nan --prefix-key p --where '@.i > 1'
gives 'T {"x":NaN}\n' 0 '' lines --framing mixed --allow-nan --prefix-key p --where '@.x == null'

# What is allowed, but may not be meant, gets one warning.
gives 'a {"t":1}\nb {"t":2}\n' 0 '{"t":"a","t":1}\n{"t":"b","t":2}\n' lines --framing mixed --prefix-key t && said 'repeated key'
gives 'a {"t":1}\nb {"u":2}\n' 1 '1\n' lines --framing mixed --prefix-key t --reject-repeated-keys --count && said 'choose another key'
gives '[1]' 0 '1\n' lines --framing array --threads 2 && said 'runs on one thread'
gives 'x' 1 '' lines --rejects - && said "a file named '-'" && holds ./- x
gives '1' 0 '1\n' lines --threads 2 && holds errors ''
gives 'tru\n1\n' 1 '1\n' lines && said 'the line is cut short'
gives '' 2 '' help bogus && said "unknown command 'bogus'"

# What is written can be read again under the same limit on depth.
gives '{"a":"[[1]]"}\n{"a":"[1]"}' 0 '{"a":"[[1]]"}\n{"a":[1]}\n' lines --unwrap /a --max-depth 2
gives '{"a":"[]"}\n{"a":"1"}' 0 '{"a":"[]"}\n{"a":1}\n' lines --unwrap /a --max-depth 1
gives '[[1]]\n[2]' 1 '[[2]]\n' lines --select '' --max-depth 2 && said '--max-depth'
echo '[{"op":"copy","from":"","path":"/-"}]' >copy.json
gives '[[]]' 1 '' patch copy.json --max-depth 2 && said '--max-depth'

gives '{"ts":1772359200123456789}\n{"ts":1.5}\n' 1 '{"ts":1.5}\n' lines --canonical --reject-rounding && said 1772359200123456800
gives '[1772359200123456789]' 0 '[1772359200123456789]\n' minify --reject-rounding
gives '[0.10000000000000001]' 1 '' check --reject-rounding && said ':1:2: the number'

stamp='2026-03-01T10:00:00Z '
gives "\x01\0\0\0\0\0\0\x1C$stamp"'{"a":"x'"\x01\0\0\0\0\0\0\x18$stamp"'"}\n' 0 '{"a":"x"}\n' lines --framing docker
gives '{"":{"n":1}}' 0 '{"k":"","n":1}\n' lines --framing members --prefix-key k
gives '{"log":"1\\n","stream":"stdout","time":"2026-03-01T10:00:00Z"}\n' 1 '' lines --framing cri
said '--framing docker'

finish
