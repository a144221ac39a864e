# shellcheck shell=bash
# What the tests of ljson share. Their arguments are the command that runs it.
set -u
command=("$@")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit 2
passed=0 failed=0

ljson() { "${command[@]}" "$@"; }

verdict() {
    if [[ $2 == "$3" ]]; then
        passed=$((passed + 1))
    else
        failed=$((failed + 1))
        printf 'FAILED: %s\n  got      %q\n  expected %q\n' "$1" "$2" "$3"
    fi
}

# gives INPUT STATUS OUTPUT ARGUMENT...   Input and output are in printf's %b notation.
gives() {
    local input=$1 expected
    expected=$(printf '%b[%s]' "$3" "$2")
    shift 3
    verdict "ljson $*" "$(printf '%b' "$input" | ljson "$@" 2>errors; echo "[$?]")" "$expected"
}

# What the last command said on standard error has this in it.
said() { verdict "a message with '$1' in: $(cat errors)" "$(grep -cF -- "$1" errors)" 1; }

holds() { verdict "the contents of $1" "$(od -c "$1")" "$(printf '%b' "$2" | od -c)"; }

skip() {
    echo "skipped: $1"
    exit 77
}

finish() {
    echo "cli: $passed passed, $failed failed"
    [[ $failed == 0 ]]
}
