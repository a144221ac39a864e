#!/usr/bin/env bash
# A library exports just what its headers declare, each under a version. libjson needs only libc.
# usage: exports.sh SOURCE_FOLDER READELF SHARED_LIBRARY STATIC_LIBRARY
set -euo pipefail
source=$1 readelf=$2 shared=$3 static=$4
if [[ ${shared##*/} == libjson-extra* ]]; then
    name=libjson-extra soversion=1 others='|libpcre2-8|libz|libzstd' headers=("$source"/include/libjson/extra.h)
else
    name=libjson soversion=2 others=''
    mapfile -t headers < <(find "$source/include/libjson" -name '*.h' ! -name extra.h)
fi

defined() { "$readelf" -W "$@" | awk '($5 == "GLOBAL" || $5 == "WEAK") && $7 != "UND" && $7 != "ABS" { print $8 }' | sort -u; }

declared=$(cat "${headers[@]}" | tr '\n' ' ' |
    grep -oE 'LIBJSON_(API|INLINE) [a-z_0-9 *]+\(' | grep -oE 'libjson_[a-z_0-9]+\(' | tr -d '(' | sort -u)
listed=$(sed -n 's/^ *\(libjson_[a-z_0-9]*\);$/\1/p' "$source/abi/$name.map" | sort)
exported=$(defined --dyn-syms "$shared" | sed 's/@@LIBJSON_[A-Z_0-9.]*$//; t; s/$/ (no version)/' | sort)
diff <(echo "$declared") <(echo "$listed")
diff <(echo "$declared") <(echo "$exported")

"$readelf" -d "$shared" | grep -qF "soname: [$name.so.$soversion]"
if "$readelf" -d "$shared" | grep NEEDED | grep -vE "\[(libc|libpthread|libcpu_features|ld-linux[^.]*|lib[a-z]+san$others)\.so"; then
    exit 1
fi
# A static user shares a name space with the library. Sanitizers add reserved names of their own.
if defined --syms "$static" | grep -vE '^(libjson_|__)'; then
    exit 1
fi
echo "$(wc -l <<<"$declared") functions are exported"
