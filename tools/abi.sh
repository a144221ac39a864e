#!/usr/bin/env bash
# Holds both libraries to their baselines in abi/, and shows that the check can fail. See CONTRIBUTING.md.
# usage: abi.sh SOURCE_FOLDER WORK_FOLDER [update]
set -euo pipefail
source=$1 work=$2
libraries=(libjson libjson-extra)
header=$work/source/include/libjson/json.h
[[ $(uname -m) == x86_64 ]] || { echo "skipped: the baseline is for x86-64" && exit 0; }

# Describes the library as the copy of the source now has it. A program that includes only the header
# could not see the library's own types, so those are dropped. abidw goes by the name of a header, so
# no private one may have the name of a public one.
describe() {
    { cmake -S "$work/source" -B "$work/build" -DCMAKE_C_COMPILER=gcc -DCMAKE_BUILD_TYPE=None \
        -DCMAKE_C_FLAGS="-g -fdebug-prefix-map=$work/source=. -fno-eliminate-unused-debug-types" &&
        cmake --build "$work/build" --target libjson libjson_extra -j "$(getconf _NPROCESSORS_ONLN)"; } >"$work/log" 2>&1 || { cat "$work/log" && exit 1; }
    for library in "${libraries[@]}"; do
        (cd "$work/source" && abidw --headers-dir ./include/libjson --drop-private-types --exported-interfaces-only \
            --no-corpus-path --no-comp-dir-path --no-show-locs --no-elf-needed --type-id-style hash \
            --out-file "$work/$library.abi" "$work/build/$library.so")
    done
}

# abidiff does not see the flags, which no function mentions, nor what the inline functions assume.
frozen_text() {
    sed -n '/^enum libjson_flag/,/^};/p; /^LIBJSON_INLINE.*{$/,/^}/p; /^static inline/,/^}/p
        /^typedef struct libjson_private_tape/,/^}/p' "$header" |
        cc -fpreprocessed -E -P -x c - | tr -d ' \n' | sed 's/[,;{}]/&\n/g'
}

is_compatible() {
    for library in "${libraries[@]}"; do
        abidiff --no-added-syms "$source/abi/$library.abi" "$work/$library.abi" || return 1
    done
    diff "$source/abi/frozen.txt" <(frozen_text)
}

fresh_copy() {
    rm -rf "$work/source"
    mkdir -p "$work/source"
    cp -r "$source"/{CMakeLists.txt,LICENSE,NOTICE,README.md,CONTRIBUTING.md,abi,cmake,docs,include,src} "$work/source"
}

# must_fail DESCRIPTION SED_SCRIPT FILE...
must_fail() {
    fresh_copy
    (cd "$work/source" && sed -i "$2" "${@:3}")
    describe
    if is_compatible >"$work/report"; then
        echo "FAILED: the guard let this through: $1"
        exit 1
    fi
    echo "ok: the guard stops $1"
}

fresh_copy
describe
if [[ ${3-} == update ]]; then
    cp "$work"/libjson{,-extra}.abi "$source/abi"
    frozen_text >"$source/abi/frozen.txt"
    exit 0
fi
is_compatible
echo "ok: the ABI is that of the baseline"

must_fail "a changed signature" 's/libjson_value libjson_int64(int64_t/libjson_value libjson_int64(int32_t/' "$header" src/dom/value.c
must_fail "a changed signature in libjson-extra" 's/libjson_compression_of(const char \*data, size_t/libjson_compression_of(const char *data, uint32_t/' \
    include/libjson/extra.h src/extra/unpack.c
must_fail "a changed layout" 's/libjson_value batch_\[16\]/libjson_value batch_[32]/' "$header"
must_fail "a changed field in a struct that the library owns" 's/^    size_t line; /    size_t extra, line; /' "$header"
must_fail "a changed description of a field" 's/^    bool optional;/    int optional;/' include/libjson/struct.h
must_fail "a changed flag" 's/LIBJSON_ASCII = 1 << 16/LIBJSON_ASCII = 1 << 29/' "$header"
