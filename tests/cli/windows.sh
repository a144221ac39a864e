#!/usr/bin/env bash
# ljson on Windows: all that goes through its system layer.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"
export LC_ALL=C.UTF-8 # for the names that wine is given

# Input and output are binary: no CR is added or dropped, and Ctrl-Z ends nothing.
gives '{"a":[1]}' 0 '{\n  "a": [\n    1\n  ]\n}\n' format
gives '1\r\n\x1a\r\n2\r\n' 1 '1\n2\n' lines --rejects rejects && said '<stdin>:2:1:'
holds rejects '\x1a\r\n'

# Paths and arguments are UTF-8.
name='café 日本 😀.json'
echo '{ "ключ": [1.10] }' >"$name"
gives '' 0 '1.1\n' get /ключ/0 "$name"
gives '' 2 '' check "no $name" && said "no $name: cannot open"
gives '' 0 '' minify --in-place "$name"
holds "$name" '{"ключ":[1.10]}\n'
echo '[1e400 ]' >"$name"
gives '' 1 '' minify --in-place --canonical "$name"
holds "$name" '[1e400 ]\n'
verdict 'what is left beside it' "$(find . -name '.ljson*')" ''
gives '' 2 '' lines --rejects "$name" "$name" && said 'would overwrite'

# Threads, on a file and on a pipe; and offsets past 4 GiB.
seq -f '{"n":%.0f}' 300000 >log
verdict 'a file, on threads' "$(ljson lines --threads 3 log | cmp - log && echo same)" same
verdict 'a pipe, on threads' "$(ljson lines --threads 3 < <(cat log) | cmp - log && echo same)" same
truncate -s 5G far
printf '\n[1]\n[2]\n' >>far
gives '' 0 '[2]\n' lines --range $(((5 << 30) + 2)):6G far

# The thread that decompresses, also when its reader stops early.
gzip -k log
gives '' 0 '300000\n' lines --count log.gz
verdict 'an archive in a pipe' "$(ljson lines --count < <(cat log.gz))" 300000
gives '' 1 '' check log.gz && said 'log.gz:2:1:'
head -c 100000 log.gz >cut.gz
verdict 'an archive that is cut short' "$(ljson lines cut.gz 2>errors >/dev/null; echo $?)" 1
said 'ljson: cut.gz: '

finish
