#!/usr/bin/env bash
# Builds the examples order_server.c, client.cpp and shipper.c under ASan and UBSan, runs them, and
# checks what they print. The server listens only on loopback. It needs libmicrohttpd.
# Usage: services.sh SOURCE_FOLDER BUILD_FOLDER
set -euo pipefail

if (($# != 2)); then
    echo "usage: services.sh SOURCE_FOLDER BUILD_FOLDER" >&2
    exit 2
fi
source=$(cd "$1" && pwd)
build=$(cd "$2" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

examples=$source/docs/examples
flags=(-g -Wall -Wextra -Wconversion -Werror "-fsanitize=address,undefined"
    -fno-sanitize-recover=all -I"$source/include")
link=(-L"$build" -ljson "-Wl,-rpath,$build")
"${CC:-cc}" -std=c11 "${flags[@]}" "$examples/order_server.c" "${link[@]}" -lmicrohttpd -o server
"${CC:-cc}" -std=c11 "${flags[@]}" "$examples/shipper.c" "${link[@]}" -o shipper
"${CXX:-c++}" -std=c++17 -fno-exceptions "${flags[@]}" "$examples/client.cpp" "${link[@]}" -o client

# The server ends when descriptor 3 closes, so it cannot outlast this script.
mkfifo input output
timeout 60 ./server <input >output &
server=$!
exec 3>input
read -r port <output

# request METHOD URL BODY: prints the status and the body of the answer.
request() {
    exec 4<>"/dev/tcp/127.0.0.1/$port"
    printf '%s %s HTTP/1.0\r\nContent-Length: %d\r\n\r\n%s' "$1" "$2" "${#3}" "$3" >&4
    awk 'NR == 1 { status = $2 } { body = $0 } END { print status, body }' <&4
    exec 4<&-
}

{
    timeout 30 ./client "$port"
    request POST /orders '{"customer": "Bo", "items": [{"sku": "pot"}]}'
    request POST /orders '{"customer": "Bo", "items": [{"count": 2}]}'
    request POST /orders "$(printf '%5000s' '{}')"
    request PATCH /orders/2 '{"customer": null}'
    request PATCH /orders/2 '{"note": '
    request GET /orders/3 ''
} >answers
exec 3>&-
wait "$server"

# The library's messages may be reworded, so this checks only that there is one.
sed -E 's/"message":".+","path"/"message":MESSAGE,"path"/; s/^(400 at "[^"]*"): .+/\1: MESSAGE/' \
    answers >got
diff -u - got <<'END'
201 order 1 for Ada, 2 items
200 Grace, note -, 2 tea, 1 cup
400 at "/items/0/count": MESSAGE
200 Grace, note -, 2 tea, 1 cup
201 {"id":2,"order":{"customer":"Bo","items":[{"sku":"pot","count":1}]}}
400 {"message":MESSAGE,"path":"/items/0/sku"}
400 {"message":MESSAGE,"path":""}
400 {"message":MESSAGE,"path":"/customer"}
400 {"message":MESSAGE,"path":""}
404 {"message":MESSAGE,"path":""}
END

cat >log <<'END'
10:00 INFO {"status":200,"msg":"fine"}
10:01 ERROR {"msg":"login failed","password":"hunter2","status":500}
a line with no record
{"status":502}{"status":404}
10:02 ERROR {"status":503,"password":hunter2}
10:03 ERROR {
  "status": 504,
  "msg": "timed out"
}
END
printf 'caf\xE9 {"status":599}\n' >>log
timeout 30 ./shipper '@.status >= 500' <log >batches 2>bad
diff -u - batches <<'END'
[{"message":"login failed","status":500,"prefix":"10:01 ERROR"},{"status":502},{"status":504,"message":"timed out","prefix":"10:03 ERROR"}]
[{"status":599,"prefix":"caf�"}]
END
sed -E 's/: .+/: MESSAGE/' bad >got
diff -u - got <<'END'
line 3: MESSAGE
line 5: MESSAGE
END
if grep hunter2 batches bad; then
    echo "the shipper has leaked the secret" >&2
    exit 1
fi
echo "services: ok"
