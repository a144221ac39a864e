#!/usr/bin/env bash
# Programs that were written for 1.0 keep working. Its examples are built against its own header, and
# against today's, and are run on today's library. They must print what that release expects.
# usage: released.sh SOURCE_FOLDER BUILD_FOLDER
set -euo pipefail
source=$1 build=$2 release=b914347
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git -C "$source" archive $release README.md abi docs include tests | tar -x -C "$work"

for headers in "$work/include" "$source/include"; do
    for example in "$work"/docs/examples/*.c; do
        cc -std=c11 -D_POSIX_C_SOURCE=200809L -I"$headers" "$example" -L"$build" -ljson "-Wl,-rpath,$build" \
            -o "$work/example_$(basename "$example" .c)"
    done
    "$work/tests/examples.sh" "$work" "$work" >/dev/null
done
echo "ok: the examples of 1.0"

# Its node of the version script, and what its programs have compiled in, are as they were.
first_node() { sed -n '/^LIBJSON_1.0/,/^};/p' "$1/abi/libjson.map"; }
diff <(first_node "$work") <(first_node "$source")
if grep -vxFf <(tr -d , <"$source/abi/frozen.txt" | sed 's/}$//') <(tr -d , <"$work/abi/frozen.txt" | sed 's/}$//'); then
    echo "FAILED: those flags or inline statements of 1.0 have changed" && exit 1
fi
echo "ok: the names, flags and inline functions of 1.0"
