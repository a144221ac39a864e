#!/usr/bin/env bash
# ljson on a terminal, which script(1) provides.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"
script -qec true /dev/null </dev/null >/dev/null 2>&1 || skip "there is no terminal to be had"

# Work that lasts over a second shows progress.
slow="(seq 100000; sleep 1.2; seq 100000) | ${command[*]@Q} lines --count"
shown=$(SHELL=$BASH script -qec "$slow" /dev/null </dev/null)
verdict 'progress, wiped before the result' "${shown##*MiB read}" $'\r\e[K200000\r'

finish
