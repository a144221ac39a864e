#!/usr/bin/env bash
# Every command and option of ljson.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

# ---- Documents ----
gives '{"a":[1,{}]}' 0 '{\n  "a": [\n    1,\n    {}\n  ]\n}\n' format
gives '[1]' 0 '[\n    1\n]\n' format --indent 4 -
gives '[1]' 0 '[\n          1\n]\n' format --indent=11
gives '[ 1 ]' 0 '[1]\n' format --indent 0
gives '[1]' 0 '[\n\t1\n]\n' format --indent-with "$(printf '\t')"
gives ' [1.0, 9007199254740993] ' 0 '[1,9007199254740993]\n' minify
gives '{"b":9007199254740993,"1":-0}' 0 '{"1":0,"b":9007199254740992}\n' minify --ecmascript
gives '[1.0]' 0 '[1.0]\n' minify --keep-numbers
gives '{"a":{"c":1,"b":2},"b":3,"c":4}' 0 '{"b":3,"a":{"b":2}}\n' minify --keys b,a
gives '"<é"' 0 '"\\u003c\\u00e9"\n' minify --ascii --script-safe
gives '{"a/b":[0,{"c":"d"}]}' 0 '{"c":"d"}\n' get /a~1b/1
gives '{}' 1 '' get /a && said "no value at '/a'"
gives '{}' 2 '' get a && said 'JSON Pointer'

printf '{\n  "a": [1,],\n}' >bad.json
echo '[]' >good.json
gives '' 0 '' check good.json good.json
gives '' 1 '' check bad.json good.json
holds errors "bad.json:2:10: trailing comma before ']' (allowed with --json5 or --allow-trailing-commas)
    \"a\": [1,],\n           ^\n"
gives '' 2 '' check missing.json bad.json && said 'missing.json: cannot open' && said bad.json:2:10
gives '' 2 '' check .
gives '' 1 '' check && said '<stdin>:1:1: the input is empty'
gives '' 0 '{"a":[1]}\n' minify --allow-trailing-commas -- bad.json

# ---- Options for reading ----
gives '[1/**/,NaN]' 0 '[1,null]\n' minify --allow-comments --allow-nan
gives "{a:'b'}" 0 '{"a":"b"}\n' minify --json5
gives '[{"\\n":1,"\\n":2}]' 1 '' check --reject-repeated-keys
said 'a repeated key at /0/\x0A (allowed without --reject-repeated-keys)'
gives '1 2' 1 '' check && said '(read them with ljson lines, or with ljson lines --framing values)'
gives '[\n1]' 1 '' lines && said 'use --framing values or --framing array)'
echo x >$'a\e[2J\n\xc2\x9b\xe2\x80\xaeé'
gives '' 1 '' check a?\[2J* && said 'a\x1B[2J\x0A\xC2\x9B\xE2\x80\xAEé:1:1:'
gives '' 1 '' lines a?\[2J* && said 'a\x1B[2J\x0A'
gives '1 2\n' 1 '' lines && said '(try --framing values)'
gives '' 2 '' check $'\x9b1m' && said 'ljson: \x9B1m: cannot open'
gives '' 2 '' check $'\e]0;x\a' && said 'ljson: \x1B]0;x\x07: cannot open'
gives '[[1]]' 1 '' check --max-depth 1 && said --max-depth
gives '[[1]]' 1 '' check --max-size 4 && said --max-size
gives '\xff\xfe[\0"\0\xe9\0"\0]\0' 0 '["é"]\n' minify
gives '"caf\xe9"' 1 '' minify && said --encoding
gives '"caf\xe9"' 0 '"caf\xef\xbf\xbd"\n' minify --replace-invalid
gives '"\\ud800"' 1 '' check --reject-surrogates
gives '"\\ud800"' 0 '"\xef\xbf\xbd"\n' minify --replace-surrogates
gives '1' 2 '' minify --encoding NO-SUCH && said 'unknown encoding'

# ---- Logs ----
log='{"a": 1,"b":{"c":"x"}}\r\n\noops\n{"b":{"c":null},"a":2}\n[3'
gives "$log" 1 '{"a":1,"b":{"c":"x"}}\n{"b":{"c":null},"a":2}\n' lines --rejects rejects
said '<stdin>:3:1: ' && said '<stdin>:5:3: '
holds rejects 'oops\n[3'
gives "$log" 1 '["x",1,null]\n[null,2,null]\n' lines --select /b/c --select /a --select /z --threads 3
gives "$log" 1 '2\n' lines --count
gives '' 0 '0\n' lines --count
gives '[1, 2]' 0 '1\n2\n' lines --framing array
gives '{\n}1 x 2' 1 '{}\n1\n' lines --framing values && said ':2:4: '
gives '\x1e1\n\x1e2\n' 0 '1\n2\n' lines --framing seq
gives '1\n123456789\n2\n' 1 '1\n2\n' lines --max-record 4 --rejects rejects && said --max-record
holds rejects '123456789\n'

printf '11\n22\nxx\n44\n' >log
gives '' 0 '11\n22\n' lines --range :4 log
gives '' 1 '44\n' lines --range 4: log && said 'at byte 6'
gives '' 0 '' lines --range 0:0 log
gives '1\n' 2 '' lines --range 0:1
gives '' 2 '' lines --rejects log log
gives '' 2 '' lines --rejects errors log
verdict 'lines with standard output closed' "$(ljson lines --rejects rejects <log 2>errors >&-; echo $?)" 2
# shellcheck disable=SC2094 # reading and writing one file is the point
{
    verdict 'lines onto its input' "$(ljson lines log 2>errors >>log; echo $?)" 2 && said 'also the output'
    verdict 'the same through standard input' "$(ljson lines <log 2>errors >>log; echo $?)" 2
    verdict 'the same while converting' "$(ljson lines --encoding UTF-16 log 2>errors >>log; echo $?)" 2
    verdict 'the same in an open range' "$(ljson lines --range 3: log 2>errors >>log; echo $?)" 2
    cp log copy
    verdict 'a count onto its input' "$(ljson lines --count copy 2>errors >>copy; echo $?)" 1
    verdict 'messages onto the input' "$(ljson lines copy 2>>copy >/dev/null; echo $?)" 2
}
holds log '11\n22\nxx\n44\n'

# A record is passed on while its writer is still there.
mkfifo in out
ljson lines <in >out &
exec 3>in 4<out
echo '[ 1 ]' >&3
read -r -t 20 reply <&4
verdict 'a record from an open pipe' "${reply-}" '[1]'
exec 3>&- 4<&-
wait

# ---- An array at a pointer, and reals ----
gives '{"n":2,"data":{"rows":[{"a": 1},2]},"z":[]}' 0 '{"a":1}\n2\n' lines --framing array --at /data/rows
gives '{"rows":[1],"z":tru}' 1 '1\n' lines --framing array --at /rows
gives '{"rows":{}}' 1 '' lines --framing array --at /rows && said "expected an array at '/rows', found an object"
gives '[1]' 2 '' lines --at /rows
gives '[1]' 2 '' lines --framing array --at rows
gives '[1.0,1,1e2]' 0 '[1.0,1,100.0]\n' minify --keep-reals

# ---- Trouble ----
for arguments in 'minify good.json' 'lines good.json' 'lines --count good.json' kernels --help; do
    # shellcheck disable=SC2086 # split on purpose
    verdict "ljson $arguments on a full disk" "$(ljson $arguments 2>errors >/dev/full; echo $?)" 2
done
gives 'x\n' 2 '' lines --rejects /dev/full && said 'No space left'
gives 'x\n' 2 '' lines --rejects no/such/folder
gives '' 2 '' lines . && said 'cannot read'
for arguments in '' nonsense 'format --nonsense' 'format --indent' 'format --indent x' 'minify --indent 2' \
    'format a b' get 'kernels x' 'check --json5=1' 'lines --threads 0' 'lines --framing x' 'lines --select a' \
    'lines --range 5:4' 'lines --range 5' 'lines --range 0:1 --framing seq' 'check --max-size 99999999999G'; do
    # shellcheck disable=SC2086
    gives '1' 2 '' $arguments
done

verdict --version "$(ljson --version | grep -cE '^ljson [0-9]+\.[0-9]+\.[0-9]+$')" 1
verdict '--help --version' "$(ljson --help --version)" "$(ljson --help)"
verdict 'lines --help' "$(ljson lines --help | head -n 1 | cut -c 1-6)" usage:
for kernel in $(ljson kernels); do
    verdict "choosing $kernel" "$(LIBJSON_KERNEL=$kernel ljson kernels | head -n 1)" "$kernel"
done
verdict 'an unknown kernel' "$(LIBJSON_KERNEL=none ljson kernels)" "$(ljson kernels)"

finish
