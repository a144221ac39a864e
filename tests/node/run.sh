#!/bin/sh
# Runs differential.js with these arguments, if there is a Node that has source text access.
# With --is-there, it only says by its status whether there is.
for flag in --no-warnings --harmony-json-parse-with-source; do
    if node "$flag" -e 'JSON.rawJSON("1"); "".toWellFormed()' 2>/dev/null; then
        [ "$1" != --is-there ] || exit 0
        exec node "$flag" "$(dirname "$0")/differential.js" "$@"
    fi
done
echo "skipped: needs Node 20 or later"
exit 77
