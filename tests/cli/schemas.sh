#!/usr/bin/env bash
# ljson check and lines, with --schema.
# shellcheck disable=SC2016 # keywords start with a dollar
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

mkdir -p 'a folder/parts' mirror
echo '{"required":["id"],"properties":{"id":{"$ref":"parts/id.json"},"day":{"format":"date"}}}' >'a folder/order.json'
echo '{"type":"integer","minimum":1}' >'a folder/parts/id.json'
order=(--schema 'a folder/order.json')

gives '{"id":1,"day":"never"}' 0 '' check "${order[@]}"
gives '{\n"id": 0.5, "day":"never"}' 1 '' check "${order[@]}" --assert-formats
said '<stdin>:2:7: expected a whole number, found 0.5 at /id (id.json#/type)'
said '<stdin>:2:7: expected at least 1, found 0.5 at /id (id.json#/minimum)'
said 'expected the format "date", found "never" at /day'
gives '{"id":' 1 '' check "${order[@]}"

log='{"id":1}\n{"id":0}\n{"id":2}\n{}\n'
for threads in 1 2; do
    gives "$log" 1 '{"id":1}\n{"id":2}\n' lines "${order[@]}" --rejects rejects --threads $threads && said '<stdin>:4:1: the member "id" is missing'
    holds rejects '{"id":0}\n{}\n'
done
gives "$log" 1 '2\n' lines "${order[@]}" --count
gives "$log" 1 '[2]\n' lines "${order[@]}" --where '@.id != 1' --select /id
gives '[{"id":1},{},{"id":2}]' 1 '{"id":1}\n{"id":2}\n' lines "${order[@]}" --framing array
gives '{"id":1} {} {"id":2}' 1 '{"id":1}\n{"id":2}\n' lines "${order[@]}" --framing values
gives 'A {"id":1}\nB {"id":0}\n' 1 '{"id":1}\n' lines "${order[@]}" --framing mixed
gives '{"id":1,"log":"{}"}' 0 '{"id":1,"log":{}}\n' lines "${order[@]}" --unwrap /log

echo '{"openapi":"3.0.3","components":{"schemas":{"Name":{"type":"string","nullable":true}}}}' >api.json
gives 'null' 0 '' check --schema api.json#/components/schemas/Name
gives '1' 1 '' check --schema api.json#/components/schemas/Name
gives '1' 2 '' check --schema api.json && said 'FILE#/components/schemas/Order'
gives '1' 2 '' check --schema api.json#/components/schemas/Other

gives '1' 2 '' check --schema api.json#/components/schemas && said 'no keyword of a schema'
echo '{"openapi":"3.0.3","a b":{"required":["pin"],"properties":{"pin":{"writeOnly":true}}}}' >api.json
gives '{}' 1 '' check --schema 'api.json#/a%20b'
gives '{}' 0 '' check --schema 'api.json#/a b' --responses

# The way from one $id to another is the way between their files.
echo '{"$id":"https://example.org/v1/a.json","$ref":"../a%20folder/parts/id.json"}' >mirror/a.json
gives '0' 1 '' check --schema mirror//a.json && said 'expected at least 1'

echo '{"minimum":1,"exclusiveMinimum":true}' >old.json
gives '1' 1 '' check --schema old.json --draft 4
gives '1' 2 '' check --schema old.json && said 'old.json#/exclusiveMinimum: expected a number, found true'

echo '{"$ref":"https://example.org/types/name.json"}' >remote.json
echo '{"type":"string"}' >mirror/name.json
gives '1' 2 '' check --schema remote.json && said '--ref URI=PATH'
gives '""' 0 '' check --schema remote.json --ref https://example.org/=nowhere/ --ref https://example.org/types/=mirror/
gives '1' 1 '' check --schema remote.json --ref https://example.org/types/=mirror/

# Matching a lone surrogate takes a copy, which must not lie where the input does.
echo '{"pattern":"^(a|b)$"}' >pattern.json
if ! ljson check --schema pattern.json pattern.json 2>&1 | grep -q 'without PCRE2'; then
    gives '\n "\\ud800aaaa"' 1 '' check --schema pattern.json && said '<stdin>:2:2: expected a string that matches'
fi

echo '{' >broken.json
for arguments in '--schema missing' '--schema broken.json' '--draft 7' '--schema old.json --draft 5' '--schema old.json --ref a'; do
    # shellcheck disable=SC2086 # split on purpose
    gives '1' 2 '' check $arguments
done

# Types need no engine for patterns.
verdict 'the types of a schema' "$(ljson structs --name word pattern.json | grep -c '^} word;\|^static const libjson_struct word_struct =')" 2
verdict 'those for C++' "$(ljson structs --cpp --name word remote.json --ref https://example.org/types/=mirror/ | grep -c 'std::string value')" 1
for arguments in old.json '--name a' '--name a old.json' '--name a missing' '--name a pattern.json pattern.json' \
    '--name int pattern.json' '--name a-b pattern.json' '--name= pattern.json' '--name a --schema pattern.json'; do
    # shellcheck disable=SC2086 # split on purpose
    gives '' 2 '' structs $arguments
done

# Values that are refused do not run together.
echo '{"type":"object"}' >object.json
gives '1 2 {} [] true' 1 '{}\n' lines --framing values --schema object.json --rejects rejects
holds rejects '1\n2\n[]\ntrue\n'
gives '{"a":1,"b":{},"c":2}' 1 '{}\n' lines --framing members --schema object.json --rejects rejects
holds rejects '"a":1\n"c":2\n'
gives '[0.10000000000000000001,5,2.00000000000000000001]' 1 '5\n' lines --framing array --reject-rounding --rejects rejects
holds rejects '0.10000000000000000001\n2.00000000000000000001\n'

finish
