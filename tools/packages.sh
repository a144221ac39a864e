# shellcheck shell=bash
# For ./dev, which sets `root` and `out`: gets the packages that a command needs.

# need PACKAGE...   Debian's names. On other systems it can only say what they are.
need() {
    local package missing=() as_root=()
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "note: this needs what Debian calls: $*" >&2
        return 0
    fi
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
    done
    [[ ${#missing[@]} != 0 ]] || return 0
    echo "installing with apt-get: ${missing[*]}" >&2
    [[ $(id -u) == 0 ]] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# A cross compiler, and arm64 libraries in the folder `arm64`. They are unpacked, not installed, as
# installing them could upgrade the host's C library.
need_arm64() {
    need gcc-aarch64-linux-gnu libc6-dev-arm64-cross
    arm64=${out:?}/arm64-root
    [[ ! -e $arm64/complete ]] || return 0
    echo "downloading cpu_features and cmocka for arm64" >&2
    local package options=(-qq -o "Dir::State::Lists=$arm64/lists" -o "Dir::Cache=$arm64/cache"
        -o APT::Architectures::=arm64 -o APT::Sandbox::User="$(id -un)")
    mkdir -p "$arm64/lists/partial" "$arm64/cache"
    apt-get "${options[@]}" update
    (cd "$arm64" && apt-get "${options[@]}" download libcpu-features-dev:arm64 libcmocka-dev:arm64 libcmocka0:arm64)
    for package in "$arm64"/*.deb; do
        dpkg -x "$package" "$arm64"
    done
    touch "$arm64/complete"
}

# need_cmocka SYSTEM   Debian has no cmocka for some systems, so its source package is built, and is
# installed in the folder `cmocka`.
need_cmocka() {
    local work=$out/cmocka
    cmocka=$work/$1
    [[ ! -e $cmocka/complete ]] || return 0
    need xz-utils cmake make
    if [[ ! -d $work/source ]]; then
        echo "downloading the source of cmocka" >&2
        local options=(-qq -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache" -o APT::Sandbox::User="$(id -un)")
        mkdir -p "$work/lists/partial" "$work/cache" "$work/none" "$work/unpacked"
        # shellcheck disable=SC2016 # apt fills these in
        apt-get "${options[@]}" indextargets --no-release-info 'Identifier: Packages' \
            --format 'deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)' |
            grep " $(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release) " | sort -u >"$work/sources.list"
        options+=(-o "Dir::Etc::SourceList=$work/sources.list" -o "Dir::Etc::SourceParts=$work/none")
        apt-get "${options[@]}" update
        (cd "$work" && apt-get "${options[@]}" source --download-only cmocka >/dev/null)
        tar -xf "$work"/cmocka_*.orig.tar.xz -C "$work/unpacked" --strip-components=1
        mv "$work/unpacked" "$work/source"
    fi
    { cmake -S "$work/source" -B "$work/build-$1" --toolchain "${root:?}/cmake/toolchains/$1.cmake" \
        -DCMAKE_INSTALL_PREFIX="$cmocka" -DCMAKE_INSTALL_LIBDIR=lib -DWITH_EXAMPLES=OFF -DCMAKE_BUILD_TYPE=Release &&
        cmake --build "$work/build-$1" && cmake --install "$work/build-$1"; } >"$work/log" 2>&1 ||
        { cat "$work/log" >&2 && return 1; }
    touch "$cmocka/complete"
}

# run_ruff ARGUMENT...   Debian has no ruff, so it comes from conda-forge.
run_ruff() {
    local PATH=$out/ruff/bin:$PATH
    if ! command -v ruff >/dev/null; then
        command -v micromamba >/dev/null || { echo "note: ruff is skipped; install it or micromamba" >&2 && return 0; }
        micromamba create --yes --quiet --prefix "$out/ruff" --channel conda-forge ruff >&2
    fi
    ruff "$@"
}

has_node() { "${root:?}/tests/node/run.sh" --is-there >/dev/null; }

# The comparison with JavaScript needs Node 20 or later. Debian 12 has 18, and conda-forge a later one.
need_node() {
    PATH=$out/node/bin:$PATH
    if has_node; then
        return 0
    elif command -v micromamba >/dev/null; then
        echo "installing Node with micromamba" >&2
        micromamba create --yes --quiet --prefix "$out/node" --channel conda-forge 'nodejs>=22' >&2
    else
        need nodejs
    fi
    has_node || echo "note: the comparison with Node is skipped; install Node 20 or later, or micromamba" >&2
}

engines=(python-duckdb polars 'pyarrow>=19' 'pandas>=3' dask-core distributed fsspec cffi pytest pip scikit-build-core)
# shellcheck disable=SC2034 # for ./dev
without_engines="for want of micromamba, or of a Python with ${engines[*]}"

# Sets `python` to one that has the engines which read Arrow, and can build and test the package; or fails.
need_engines() {
    for python in "$out/engines/bin/python" python3; do
        ! "$python" -c 'import cffi, distributed, duckdb, pandas, pip, polars, pyarrow, pytest, scikit_build_core
pyarrow.json_, pandas.DataFrame.from_arrow' 2>/dev/null || return 0
    done
    command -v micromamba >/dev/null || return 1
    echo "installing DuckDB, Polars, pyarrow, pandas and Dask with micromamba" >&2
    python=$out/engines/bin/python
    micromamba create --yes --quiet --prefix "$out/engines" --channel conda-forge python=3.12 "${engines[@]}" >&2 || exit
}
