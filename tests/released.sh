#!/usr/bin/env bash
# Programs that were written for a release keep working. Its examples are built against its own header,
# and against today's, and are run on today's library. They must print what that release expects.
# usage: released.sh SOURCE_FOLDER BUILD_FOLDER
set -euo pipefail
source=$1 build=$2
all=$(mktemp -d)
trap 'rm -rf "$all"' EXIT

# check VERSION COMMIT EXAMPLE...
check() {
    local work=$all/$1 headers example engine
    mkdir "$work"
    git -C "$source" archive "$2" README.md abi docs include tests | tar -x -C "$work"
    # Only the wording of messages may change.
    sed -i 's|the path leads nowhere$|&: /tags is an array of 1, which has no "7"|' "$work"/docs/*.md "$work/tests/examples.expected"
    sed -i 's|^line 1: the input is cut short|line 1: the line is cut short|' "$work/tests/examples.expected"
    for headers in "$work/include" "$source/include"; do
        for example in "${@:3}"; do
            engine=()
            [[ $example != books ]] || engine=("$work/docs/examples/pcre2_engine.c" -lpcre2-8)
            cc -std=c11 -D_POSIX_C_SOURCE=200809L -I"$headers" "$work/docs/examples/$example.c" "${engine[@]}" \
                -L"$build" -ljson -lm "-Wl,-rpath,$build" -o "$work/example_$example"
        done
        "$work/tests/examples.sh" "$work" "$work" >/dev/null
    done
    echo "ok: the examples of $1"

    # Its node of the version script, and what its programs have compiled in, are as they were.
    diff <(sed -n "/^LIBJSON_$1/,/^}/p" "$work/abi/libjson.map") <(sed -n "/^LIBJSON_$1/,/^}/p" "$source/abi/libjson.map")
    if grep -vxFf <(tr -d , <"$source/abi/frozen.txt" | sed 's/}$//') <(tr -d , <"$work/abi/frozen.txt" | sed 's/}$//'); then
        echo "FAILED: those flags or inline statements of $1 have changed" && exit 1
    fi
    echo "ok: the names, flags and inline functions of $1"
}

check 1.0 b914347 config first handler javascript parallel redact
check 1.1 02068dc first item handler config redact parallel javascript orders patching books

# An iterator may pass between code that was built with the two headers, at any point of its walk.
cc -std=c11 -O2 -I"$all/1.1/include" -c "$source/tests/package/iterator.c" -o "$all/old.o"
cc -std=c11 -O2 -I"$source/include" -DMAIN "$source/tests/package/iterator.c" "$all/old.o" -L"$build" -ljson \
    "-Wl,-rpath,$build" -o "$all/iterator"
"$all/iterator"
readelf -V "$all/iterator" | grep -q LIBJSON_1.2
echo "ok: iterators pass between 1.1 and today, and a program that walks inline needs 1.2"
