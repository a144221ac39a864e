#!/usr/bin/env bash
# Uses the library in every way that it can be installed, from outside the checkout.
# usage: run.sh SOURCE_FOLDER BUILD_FOLDER [PYTHON]
set -euo pipefail
source=$1 build=$2 python=${3-}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp -r "$source/tests/package" user
cp "$source"/docs/examples/{api.json,checked_orders.c} user
printf '{ "a": [1, "\\u00e9"] }' >input.json

quietly() { "$@" >log 2>&1 || { cat log && return 1; }; }

# works DESCRIPTION COMMAND...
works() {
    [[ $("${@:2}" input.json) == '{"a":[1,"é"]}' ]] || { echo "FAILED: $1" && return 1; }
    echo "ok: $1"
}

# with_cmake HOW [CMAKE ARGUMENT...]
with_cmake() {
    local program
    quietly cmake -S user -B "$1" -DHOW="$1" "${@:2}"
    cp log "$1.log"
    quietly cmake --build "$1" -j 2
    for program in c_libjson c_static cpp_libjson cpp_static; do
        works "CMake $1, $program" "$1/$program"
    done
    "$1/extra"
    "$1/extra_static"
    [[ $("$1/shop" user/api.json <<<'{"sku":"tea","count":2}') == '200 2 of tea' ]]
    "$1/cpp_shop"
}

# with_pkg_config DESCRIPTION PREFIX
with_pkg_config() {
    local flags strict=(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror)
    PKG_CONFIG_PATH=$(dirname "$(find "$2" -name libjson.pc)")
    export PKG_CONFIG_PATH
    read -ra flags <<<"$(pkg-config --cflags --libs --static libjson) -Wl,-rpath,$(pkg-config --variable=libdir libjson)"
    cc -std=c99 "${strict[@]}" user/rewrite.c "${flags[@]}" -o program
    works "$1, pkg-config, C99" ./program
    c++ -std=c++11 "${strict[@]}" -Wold-style-cast -x c++ user/rewrite.c "${flags[@]}" -o program
    works "$1, pkg-config, C++11" ./program
    cc -std=c11 "${strict[@]}" "$source/docs/examples/orders.c" "${flags[@]}" -lm -o program
    ./program <<<'{}' | grep -qF '"path":"/id"'
    c++ -std=c++11 "${strict[@]}" -fsyntax-only -x c++ - "${flags[@]}" <<<'#include <libjson/struct.h>'
    cc -static user/rewrite.c "${flags[@]}" -o program
    works "$1, pkg-config, static" ./program
    cc -DWITH_OTHERS user/rewrite.c user/with_*.c "${flags[@]}" -ljson-c -ljansson -o program
    works "$1, beside json-c and jansson" ./program
    read -ra flags <<<"$(pkg-config --cflags --libs --static libjson-extra) -Wl,-rpath,$(pkg-config --variable=libdir libjson)"
    for linking in -pie -static; do
        cc -std=c11 "${strict[@]}" "$source/docs/examples/books.c" "${flags[@]}" $linking -o program
        [[ $(./program) == *'is Moby Dick'* ]]
        echo "ok: $1, libjson-extra, $linking"
    done
    works "$1, ljson" "$2/bin/ljson" minify
}

quietly cmake --install "$build" --prefix "$work/first place"
mv "first place" moved
with_pkg_config "installed and moved" "$work/moved"
with_cmake package -DCMAKE_PREFIX_PATH="$work/moved"

names_in() { nm --defined-only --extern-only --just-symbols "$@" | sed 's/^libjson_own_/lj_/' | sort -u; }
# is_linked FOLDER_OF_SRC   Whether the program has any of its code.
is_linked() {
    [[ -n $(comm -12 <(names_in program) <(names_in "$build/CMakeFiles/libjson_objects.dir/src/$1"/*.o)) ]]
}
cc -Imoved/include user/rewrite.c "$(find moved -name libjson.a)" -o program
is_linked parse
for part in schema generate columns query patch stream bind; do
    ! is_linked $part || { echo "FAILED: a program that only parses and writes has linked $part/" && exit 1; }
done
echo "ok: a static program links only the parts that it uses"

# A header follows its schema, and a bad schema fails the build.
sed -i 's/"express"/"express", "by-air"/' user/api.json
quietly cmake --build package --target shop
grep -q ORDER_SHIPPING_BY_AIR package/elsewhere/shop_structs/order.h
sed -i 's/"maximum": 100/"maximum": "100"/' user/api.json
if cmake --build package --target shop >log 2>&1; then echo 'FAILED: a bad schema was let through' && exit 1; fi
grep -q 'maximum: expected a number' log
cp "$source/docs/examples/api.json" user

mkdir copy
cp -r "$source"/{CMakeLists.txt,LICENSE,NOTICE,README.md,CONTRIBUTING.md,pyproject.toml,abi,bench,cmake,docs,include,python,src,tests} copy
quietly git -C copy init -b main
git -C copy add .
quietly git -C copy -c user.name=test -c user.email=test@localhost commit -m "A copy of the source"

if [[ -n $python ]]; then
    quietly "$python" -m pip install --no-build-isolation --no-index --target site "git+file://$work/copy"
    [[ $(readelf -d site/libjson/_core*.so) != *'[libjson'* ]]
    PYTHONPATH=site "$python" -S -c 'import libjson; libjson.read("input.json").__arrow_c_stream__()' # with no other package
    echo "ok: the Python package, from a git URL"
fi

# One of these builds finds no cpu_features, and the other finds a shared one.
with_cmake fetch -DFROM="file://$work/copy" -DCMAKE_DISABLE_FIND_PACKAGE_CpuFeatures=ON
grep -q 'will ask the compiler' fetch.log
mkdir shared
cc -shared -o shared/libcpu_features.so -Wl,--whole-archive "$(cc -print-file-name=libcpu_features.a)" -Wl,--no-whole-archive
cat >shared/CpuFeaturesConfig.cmake <<END
add_library(CpuFeatures::cpu_features SHARED IMPORTED)
set_target_properties(CpuFeatures::cpu_features PROPERTIES IMPORTED_NO_SONAME ON
  IMPORTED_LOCATION $work/shared/libcpu_features.so INTERFACE_INCLUDE_DIRECTORIES /usr/include/cpu_features)
END
with_cmake subdirectory -DFROM="$work/copy" -DCpuFeatures_DIR="$work/shared"
[[ $(readelf -d subdirectory/libjson/libjson.so) == *libcpu_features.so* ]]

mkdir own
(cd own && ar x "$(cc -print-file-name=libcpu_features.a)")
cat >own/CMakeLists.txt <<'END'
file(GLOB objects *.o)
add_library(cpu_features STATIC ${objects})
set_target_properties(cpu_features PROPERTIES LINKER_LANGUAGE C INTERFACE_INCLUDE_DIRECTORIES /usr/include/cpu_features)
add_library(CpuFeatures::cpu_features ALIAS cpu_features)
END
with_cmake own_build -DFROM="$work/copy" -DOWN_CPU_FEATURES="$work/own"
grep -q 'choose a kernel with cpu_features' own_build.log

# Packing is done from within a checkout, where it must leave nothing.
rm -f "$build"/*.deb "$build"/*.tar.gz
(cd copy && DEBFULLNAME='Package test' DEBEMAIL=test@example.org cpack --config "$build/CPackConfig.cmake") >log 2>&1 || { cat log && exit 1; }
[[ -z $(git -C copy status --porcelain --ignored) ]]
mkdir deb tar packages
mv "$build"/*.deb "$build"/*.tar.gz packages
lintian --allow-root --fail-on error packages/*.deb >log 2>&1 || { cat log && exit 1; }
echo "ok: lintian"
dpkg-deb -x packages/*.deb deb
tar -xzf packages/*.tar.gz -C tar --strip-components=1
dpkg-deb -f packages/*.deb Depends | grep -q '^libc6'
[[ $(dpkg-deb -f packages/*.deb Maintainer) == 'Package test <test@example.org>' ]]
[[ -s deb/usr/share/doc/libjson/docs/guide.md && -s deb/usr/share/doc/libjson/docs/examples/orders.c ]]
with_pkg_config .deb "$work/deb/usr"
with_pkg_config .tar.gz "$work/tar"

# The man page renders cleanly, and has every option that the command knows.
page=$(MANWIDTH=200 man --warnings -l deb/usr/share/man/man1/ljson.1.gz 2>log)
[[ ! -s log ]] || { cat log && exit 1; }
help=$(for command in format minify check get query patch merge lines structs; do deb/usr/bin/ljson $command --help; done)
sed -n 's/^ *{"\([a-z0-9-]*\)", [A-Z"].*/--\1/p' "$source/src/cli/options.c" >options
[[ $(wc -l <options) -gt 20 ]]
while read -r option; do
    [[ $page == *"$option"* && $help == *"$option"* ]] || { echo "FAILED: $option is not documented" && exit 1; }
done <options
echo "ok: the man page"
