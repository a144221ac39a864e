#!/usr/bin/env bash
# Runs the examples, and checks that the manual shows nothing else: each C snippet in it must be part
# of an example, and each `output` block part of what they print.
# usage: examples.sh SOURCE_FOLDER EXAMPLE_BUILD_FOLDER [EMULATOR...]
set -euo pipefail
shopt -s inherit_errexit
source=$1 built=$2
shift 2
emulator=("$@")

example() { "${emulator[@]}" "$built/example_$1" "${@:2}"; }

if [[ ! -e $built/example_books ]]; then
    echo "skipped: an example needs PCRE2"
    exit 77
fi

trickle() {
    printf '{"user":{"name":"a","pass'
    sleep 0.2
    printf 'word":"hunter2"},"id":9007199254740993}\n{"cut":\n'
    sleep 0.2
    printf '{"user":{"password":"hunter2"},"user":{}}\n{"user":null}'
}

printed=$(
    example first
    example item
    example handler
    example javascript
    example books
    example patching
    printf '// ours\n{server: {port: 80,},}' | example config
    trickle | example redact 2>/dev/null
    printf '%s\n' '{"url":"/slow","time":{"ms":250}}' '{"url":"/quick","time":{"ms":2}}' | example parallel
    printf '%s\n' '{"url":' '{"url":"/a"}' | example parallel 2>&1 || echo "status $?"
    order='{"id":7,"placed":"2026-12-20T14:30:00Z","shipping":"express","ship_to":{"city":"Oslo","country":"NO"},"items":'
    printf '%s\n' "$order"'[{"sku":"tea","unit-price":19.99},{"sku":"cup","count":2,"unit-price":4.5}]}' \
        "$order"'[{"sku":"tea","count":-1,"unit-price":19.99}]}' '{"id":8,"placed":"today"}' '{"id":9' | example orders
    printf '%5000s\n%s\n' "$order" "${order/express/standard}[]}" | example orders
    echo '{server: {port: "80"}}' | example config 2>&1 || echo "status $?"
    example push_event <"$source/docs/examples/push_event.json"
    example model_events <"$source/docs/examples/model_events.ndjson" 2>/dev/null
    example traces <"$source/docs/examples/traces.json"
    printf '%s\n' '{"sku":"tea","count":2,"shipping":"express"}' '{"sku":"Tea","count":0}' '{"sku":"tea","cuont":2}' |
        example checked_orders "$source/docs/examples/api.json"
    echo '{"files":[{"name":"a.txt"}],"users":[{"name":"Ada"},{"name":"Grace"}]}' | example export
    printf 'data: %s\n\n' '{"partial_json":"{\"city\": \"Os"}' '{"partial_json":"lo\"}"}' '[DONE]' | example answer
    example to_arrow "$source/docs/examples/requests.ndjson"
)
diff <(echo "$printed") "$source/tests/examples.expected"

"${emulator[@]}" "$built/../ljson" structs --name order "$source/docs/examples/api.json#/components/schemas/Order" |
    diff - "$source/docs/examples/order.h"

# Snippets are compared without their indent, which a function's body has in the example.
unindent() { sed 's/^ *//'; }
code=$(cat "$source"/docs/examples/*.{c,cpp,h} | unindent)
printed=$(unindent <<<"$printed")
checked=0
for page in "$source/README.md" "$source"/docs/*.md; do
    language='' block=''
    while IFS= read -r line; do
        if [[ $line != '```'* ]]; then
            block+=$line$'\n'
            continue
        fi
        if [[ ($language =~ ^c(pp)?$ && $code$'\n' != *"$block"*) || ($language == output && $printed$'\n' != *"$block"*) ]]; then
            printf '%s has a block that no example bears out:\n%s' "$page" "$block"
            exit 1
        fi
        [[ ! $language =~ ^(c|cpp|output)$ ]] || checked=$((checked + 1))
        language=${line#'```'} block=''
    done < <(unindent <"$page")
done
echo "$checked blocks of the manual are borne out"
[[ $checked -gt 0 ]]
