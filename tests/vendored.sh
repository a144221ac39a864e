#!/usr/bin/env bash
# Compiles the files of ./dev vendor as a user would, and makes a libjson.so.2 of them for the tests.
# usage: vendored.sh SOURCE_FOLDER WORK_FOLDER
set -euo pipefail
source=$1 work=$2
rm -rf "$work"
mkdir -p "$work/objects"
cd "$work/objects"
"$source/dev" vendor ../files
[[ -s ../files/libjson/LICENSE ]]

printf '%s\n' ../files/*.c | xargs -n 1 -P 2 cc -O2 -c 2>warnings
[[ ! -s warnings ]] || { cat warnings && exit 1; }
if nm --extern-only --defined-only --format=just-symbols ./*.o | grep -v '^libjson_'; then
    echo "FAILED: those names could clash with a program's own" && exit 1
fi
cc -shared -o ../libjson.so.2 ./*.o -Wl,-soname,libjson.so.2,-Bsymbolic,--version-script="$source/abi/libjson.map"

cc -I../files "$source/docs/examples/first.c" ./*.o -o first
[[ $(./first) == 'Hello, Ada' ]]

# Other compilers and targets accept them too, with the warnings that many projects turn on.
for compiler in 'cc -std=c11' clang 'clang -std=c11' aarch64-linux-gnu-gcc i686-linux-gnu-gcc musl-gcc x86_64-w64-mingw32-gcc-win32; do
    $compiler -Wall -Wextra -Werror -fsyntax-only ../files/*.c
done
echo "ok: the vendored files compile"
