# shellcheck shell=bash
# For ./dev, which sets `out`: gets the packages that a command needs.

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
