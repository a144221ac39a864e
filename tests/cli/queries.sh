#!/usr/bin/env bash
# ljson query, patch and merge; filters and fields; sorted keys, colour, help and completion.
# shellcheck disable=SC2016 # a query starts with a dollar
tests=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=tests/cli/harness.sh
. "$tests/harness.sh"

users='{"users":[{"name":"Ada","age":36},{"name":"Bo\\u0027","age":7}]}'
gives "$users" 0 '"Ada"\n' query '$.users[?@.age > 18].name'
gives "$users" 0 "Ada\n36\nBo'\n7\n" query -r '$.users.*.*'
gives "$users" 0 "\"\$['users'][1]['age']\"\n" query --paths '$..[-1].age'
gives '{"\\ud800":1}' 0 "\"\$['\\\\ud800']\"\n" query --paths '$.*'
gives "$users" 1 '' query '$.nobody'
gives '[' 1 '' query '$'
gives "$users" 2 '' query '$.users[' && said ':1:9: '
gives "$users" 2 '' query --max-work 3 '$..x' && said --max-work
gives '[]' 2 '' query
if ! ljson query '$[?match(@, "a")]' /dev/null 2>&1 | grep -q 'without PCRE2'; then
    gives "$users" 0 '36\n' query '$.users[?match(@.name, "\\p{Lu}d.")].age'
    gives '{"u":"/17"}\n{"u":"/1"}' 0 '' lines --where 'search(@.u, "\\d+")' && said 'write "[0-9]+"'
fi

# ---- Patches ----
echo '[{"op":"remove","path":"/users/0"},{"op":"move","from":"/users/0/age","path":"/n"}]' >changes
gives "$users" 0 "{\"users\":[{\"name\":\"Bo'\"}],\"n\":7}\n" patch changes
gives '{"users":[1]}' 1 '' patch changes && said /users/0/age
echo '{"a":null,"b":{"c":1}}' >changes
gives '{"a":1,"b":{"d":2}}' 0 '{"b":{"d":2,"c":1}}\n' merge changes
gives '{"b":null}' 0 '{"a":null}\n' merge - changes
gives '{}' 1 '' patch changes
gives '{}' 2 '' patch -
gives '{}' 2 '' merge missing
echo '[{"op":"copy","from":"","path":"/-"}]' >changes
gives '[1]' 1 '' patch --max-copied 1 changes && said --max-copied

# ---- Filters and fields ----
log='{"status":200,"url":"/a"}\n{"status":503,"url":"/b","ts":1}\n{"status":500,"url":"/c"}\n'
gives "$log" 0 '{"time":1,"path":"/b"}\n{"path":"/c"}\n' lines --where '@.status >= 500' --field time=/ts --field path=/url --threads 2
gives "$log" 0 '{"status":200,"url":"/a"}\n' lines --where "@.url == '/a'"
gives "$log" 0 '2\n' lines --where '!@.ts' --count
gives "$log" 0 '/b\n' lines --where @.ts --select /url -r
gives '[{"n":1},{"n":2}]' 0 '{\n "n": 2\n}\n' lines --framing array --where '@.n > 1' --indent 1
wrapped='{"log":"{\\"n\\":1}"}\n{"log":"{\\"n\\":2}"}\n'
gives "$wrapped" 0 '{"n":2}\n' lines --unwrap /log --where '@.log.n == 2' --field n=/log/n
gives "$wrapped" 0 '1\n' lines --unwrap /log --where '@.log.n == 2' --count
gives 'A {"n":1}\nB {"n":2}\n' 0 '[2]\n' lines --framing mixed --prefix-key p --where "@.p == 'B'" --select /n
for unwrap in --json5 --unwrap=/log; do
    gives '[[[[[[[[]]]]]]]]\n{"x":1}\n' 1 '{"x":1}\n' lines --where @..x --max-work 10 --rejects rejects $unwrap && said --max-work
    holds rejects '[[[[[[[[]]]]]]]]\n'
done
for arguments in '--where @.a=1' '--where @.a --where @.b' '--field a' '--field a=b' '--field a=/a --field a=/b' '--field a=/a --select /b'; do
    # shellcheck disable=SC2086 # split on purpose
    gives "$log" 2 '' lines $arguments
done

# ---- Writing ----
gives '{"b":1.0,"a":{"d":1,"c":2}}' 0 '{"a":{"c":2,"d":1},"b":1}\n' minify --sort-keys
gives '{"b":9007199254740993,"a":"\\u00e9"}' 0 '{"a":"é","b":9007199254740992}\n' format --canonical
gives "[$(seq -s , 30000),1e400]" 1 '' minify --canonical
gives '{"a":1,"a":2}\n{"b":1,"a":2}\n' 1 '{"a":2,"b":1}\n' lines --canonical --rejects rejects && said '<stdin>:1:1:'
holds rejects '{"a":1,"a":2}\n'
gives '1' 2 '' format --canonical --indent 2
coloured='{\e[1;34m"a\\""\e[0m:[\e[32m":"\e[0m,\e[36m-1\e[0m,\e[33mnull\e[0m]}\n'
for spelling in --color --color=always '--color always'; do
    # shellcheck disable=SC2086
    NO_COLOR=1 gives '{"a\\"":[":",-1,null]}' 0 "$coloured" lines $spelling -
done
gives '[1]' 0 '[1]\n' minify --color auto
gives '[1]' 2 '' minify --color=red

# ---- Options, help and completion ----
echo '[1]' >-file
POSIXLY_CORRECT=1 gives '[1]' 0 '[\n 1\n]\n' format - --indent=1
gives '' 0 '[1]\n' format --indent -3 -- -file
for option in --json --ind=2 -json5 -x --help=1 --=; do
    gives '1' 2 '' format $option
done
for name in format minify check get query patch merge lines structs kernels; do
    verdict "$name --help" "$(ljson $name --help | grep -cE "^(usage|example): ljson $name ")" 2
done
verdict 'the options of another command' "$(ljson check -h | grep -c -- --where)" 0
verdict 'options that the manual page lacks' "$(for name in format get query patch lines; do ljson $name -h; done |
    sed -n 's/^  \(--[a-z0-9-]*\) .*/\1/p' | sort -u | while read -r option; do
        grep -qF -- "${option//-/\\-}" "$tests/../../docs/ljson.1" || echo "$option"
    done)" ''

# shellcheck source=src/cli/ljson.bash
. "$tests/../../src/cli/ljson.bash"
completes() {
    COMP_WORDS=(ljson "${@:2}") COMP_CWORD=$(($# - 1))
    _ljson ljson
    verdict "completing ${*:2}" "${COMPREPLY[*]}" "$1"
}
completes 'minify merge' m
completes '--field --framing --follow' lines --f
completes 'members mixed' lines --framing m
completes 'cri' lines --framing = c
completes '' format a

# A record that is refused late is a bad one like any other, and can be read again from the rejects.
twice='{"a":1,"a":2}'
gives "$twice\n[]" 1 '1\n' lines --canonical --count
for refusal in --canonical '--where=@..*..*'; do
    late=(lines "$refusal" --max-work 1 --rejects rejects)
    gives "\x1e$twice\n" 1 '' "${late[@]}" --framing seq
    holds rejects "\x1e$twice\n"
    gives "10:00 INFO $twice\n" 1 '' "${late[@]}" --framing mixed
    holds rejects "10:00 INFO $twice\n"
    header='2026-03-01T10:00:00Z stdout'
    gives "$header P ${twice:0:5}\n$header F ${twice:5}\n" 1 '' "${late[@]}" --framing cri
    holds rejects "$header F $twice\n"
done

finish
