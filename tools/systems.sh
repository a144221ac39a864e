# shellcheck shell=bash
# For ./dev: the systems that are built with a toolchain of their own. Each is installed in a prefix
# of its own, and its tests run on the library that is installed there.

# build_system NAME [CMAKE ARGUMENT...]   Sets `prefix`.
build_system() {
    need_cmocka "$1"
    prefix=${out:?}/$1-prefix
    build_tests "$1" --toolchain "${root:?}/cmake/toolchains/$1.cmake" -DCMAKE_FIND_ROOT_PATH="${cmocka:?}" \
        -DCMAKE_INSTALL_LIBDIR=lib -DLIBJSON_STRICT=ON "${@:2}"
    rm -rf "$prefix"
    cmake --install "$out/$1" --prefix "$prefix" >/dev/null
}

# use_install NAME [EMULATOR...]   A user's project finds the install, and links it both ways.
use_install() {
    local folder=$out/$1-user program
    rm -rf "$folder"
    { cmake -S "$root/tests/package" -B "$folder" --toolchain "$root/cmake/toolchains/$1.cmake" \
        -DCMAKE_FIND_ROOT_PATH="$prefix" -DCMAKE_PREFIX_PATH="$prefix" -DHOW=package -DONLY_C=ON -DFOR_ANOTHER_SYSTEM=ON &&
        cmake --build "$folder"; } >"$out/user.log" 2>&1 || { cat "$out/user.log" && return 1; }
    echo '[ 1 ]' >"$folder/input.json"
    for program in "$folder"/c_{libjson,static}*; do
        [[ $("${@:2}" "$program" "$folder/input.json" | tr -d '\r') == '[1]' ]]
        echo "ok: ${program#"$out"/}"
    done
}

test_musl() {
    need musl-tools
    build_system musl
    use_install musl
    LD_LIBRARY_PATH=$prefix/lib run_tests musl -E "${slow_repeats:?}|cli.code_pages" "$@" # the last is of glibc's many code pages
}

# test_emulated NAME TRIPLE EMULATOR [CTEST ARGUMENT...]
test_emulated() {
    build_system "$1"
    # Without the second folder, the cross loader could pick up a 32-bit C library of the host's.
    export QEMU_SET_ENV=LD_LIBRARY_PATH=$prefix/lib:/usr/$2/lib
    use_install "$1" "$3" -L "/usr/$2"
    run_tests "$1" -E '^(follower|alike_lines|kernels)' "${@:4}" # those are about vector kernels
}

test_i686() {
    need qemu-user gcc-i686-linux-gnu libc6-dev-i386-cross
    test_emulated i686 i686-linux-gnu qemu-i386 "$@"
}

test_armhf() {
    need qemu-user gcc-arm-linux-gnueabihf libc6-dev-armhf-cross
    export LIBJSON_TEST_WHOLE_HOLE=1 # one 32-bit system streams over 4 GiB
    test_emulated armhf arm-linux-gnueabihf qemu-arm "$@"
}

test_windows() (
    need gcc-mingw-w64-x86-64-win32 libz-mingw-w64-dev wine wine64
    build_system windows
    local imports
    imports=$(x86_64-w64-mingw32-objdump -p "$prefix/bin/libjson-2.dll" | sed -n 's/.*DLL Name: //p' | xargs)
    [[ $imports == 'KERNEL32.dll msvcrt.dll' ]] || { echo "the DLL needs $imports" && exit 1; }

    # The last two folders have what cmocka and the tests need. The overrides keep wine from looking
    # for its optional parts.
    export WINEPREFIX=$out/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' LC_ALL=C.UTF-8
    export WINEPATH="$prefix/bin;$cmocka/bin;/usr/x86_64-w64-mingw32/lib"
    WINEPATH+=";$(dirname "$(x86_64-w64-mingw32-gcc-win32 -print-libgcc-file-name)")"
    mkdir -p "$WINEPREFIX"
    wineserver --persistent
    trap 'wineserver --kill' EXIT
    wineboot >"$out/wine.log" 2>&1 </dev/null || { cat "$out/wine.log" && exit 1; }
    use_install windows wine
    run_tests windows -E "${slow_repeats:?}" "$@"
)
