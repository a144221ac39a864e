#!/usr/bin/env bash
# ljson fields, ljson schema and ljson lines --to.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

printf '%s\n' '{"n":1,"u":{"id":7}}' '{"n":' >a.log
printf '%s\n' '{"n":2.5,"u":{"id":"=x"},"a b":[]}' >b.log

gives '' 1 'n,u.id,a b\r\n1.0,7,\r\n2.5,"""=x""",[]\r\n' lines --to csv --rejects bad a.log b.log
said 'a.log:2:'
holds bad '{"n":\n'
gives '' 0 "id\r\n'=x\r\n" lines --to csv --field id=/u/id b.log
gives '' 0 'id\r\n=x\r\n' lines --to csv --raw --field id=/u/id b.log
gives '{"n":1}\n{"n":2}\n' 0 'n,_rest\r\n2,\r\n' lines --to csv --where '@.n > 1'
gives 'x {"n":1}\n' 0 'p,n,_rest\r\nx,1,\r\n' lines --to csv --framing mixed --prefix-key p

gives '' 1 'path        records  column   values
(record)          2  struct   object 2
/n                2  float64  integer 1, number 1
/u                2  struct   object 2
/u/id             2  json     integer 1 (first at a.log:1), string 1 (first at b.log:1)
"/a b"            1  list     array 1\n' fields a.log b.log

# shellcheck disable=SC2016 # a keyword
gives '{"n":1}\n{"n":null}\n' 0 \
    '{"$schema":"https://json-schema.org/draft/2020-12/schema","type":"object","properties":{"n":{"type":["integer","null"]}}}\n' schema --indent 0
echo '{"n":1}' | ljson schema >s.json
gives '{"n":1,"m":2}\n{"n":"x"}\n' 1 'n,_rest\r\n1,"{""m"":2}"\r\n' lines --to csv --schema s.json
said 'expected a whole number'
ends='{"n":"a"}\r\n{"n":"b"}\n\n{"n":1}\r\n {"n":"c"} \r\n\r\n{"n":"d"}\n'
for option in --threads=1 --threads=2 --keep-numbers; do
    gives "$ends" 1 'n,_rest\r\n1,\r\n' lines --to csv --schema s.json --rejects bad "$option"
    holds bad '{"n":"a"}\r\n{"n":"b"}\n {"n":"c"} \r\n{"n":"d"}\n'
done


printf '%s\n' '{"b":1}' '{"a":1,"b":2}' >c.log
gives '' 0 'a,b,c\r\n,1,\r\n1,2,\r\n' lines --to csv --field a=/a --field b=/b --field c=/c c.log
echo 404 >>c.log && ljson lines --to csv c.log >/dev/null 2>errors
said 'c.log:3: this record is no object'
parts='2026-03-01T10:00:00Z stdout P {"n":\n2026-03-01T10:00:01Z stdout F "x"}\n'
gives "$parts" 1 'n,_rest\r\n' lines --to csv --framing cri --schema s.json --rejects bad
holds bad "$parts"

gives '' 2 '' lines --to arrow b.log missing
gives '' 2 '' schema b.log missing
echo '[{"n":1},{"n":' >cut.json
gives '' 2 '' lines --to csv --framing array cut.json
said 'cut.json:'
for arguments in '--to parquet' '--to csv --count' '--to csv --follow' '--to arrow --canonical'; do
    # shellcheck disable=SC2086 # split on purpose
    gives '' 2 '' lines $arguments b.log
done

finish
