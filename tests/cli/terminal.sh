#!/usr/bin/env bash
# ljson on a terminal, which script(1) provides.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"
script -qec true /dev/null </dev/null >/dev/null 2>&1 || skip "there is no terminal to be had"

# Work that lasts over a second shows progress.
slow="(seq 100000; sleep 1.2; seq 100000) | ${command[*]@Q} lines --count"
shown=$(SHELL=$BASH script -qec "$slow" /dev/null </dev/null)
verdict 'progress, wiped before the result' "${shown##*MiB read}" $'\r\e[K200000\r'

shown=$(SHELL=$BASH script -qec "(seq 900000; sleep 1.2; seq 100000) | ${command[*]@Q} lines --to arrow >table" /dev/null </dev/null)
verdict 'the progress of a table' "${shown##*MiB read}$(tail -c 6 table)" $'\r\e[KARROW1'

on_terminal() { SHELL=$BASH script -qec "${command[*]@Q} $*" /dev/null </dev/null | tr -d '\r' >errors; }

# One reason is given three times, and then in the summary.
{ seq 1000 | sed 's/.*/at & {"n":&}/' && echo '[1,]'; } >log
on_terminal lines log --rejects rejects --threads 2
verdict 'how often a reason is given' "$(grep -c '^log:.*text before the JSON' errors)" 3
said 'log:1001:3: trailing comma' && said '1001 bad records'
said '  1000: text before the JSON, such as a time or a level (read it with --framing mixed)'
verdict 'the rejects' "$(cmp log rejects && echo same)" same
verdict 'the messages, with no terminal' "$(ljson lines log 2>&1 | grep -c '^log:')" 1001

printf '"a\\u001b[2J\\u202e\\tb"' >text
on_terminal get -r "''" text
holds errors 'a\\u001b[2J\\u202e\tb\n'

on_terminal lines --to arrow text
holds errors 'ljson: --to arrow is binary, so send it to a file or a pipe\n'
on_terminal lines --to csv text
holds errors 'value\na\xef\xbf\xbd[2J\xe2\x80\xae\tb\n'

echo '[1]' >number
TERM=xterm NO_COLOR='' on_terminal minify number
holds errors '[\e[36m1\e[0m]\n'
TERM=xterm NO_COLOR=1 on_terminal minify number
holds errors '[1]\n'
TERM=xterm on_terminal minify --color never number
holds errors '[1]\n'

printf '{"\x7f":"\xc2\x9b\xe2\x80\xae\xc3\xa9"}' >text
on_terminal minify --color never text
holds errors '{"\\u007f":"\\u009b\\u202e\xc3\xa9"}\n'
on_terminal lines --color always text
holds errors '{\e[1;34m"\\u007f"\e[0m:\e[32m"\\u009b\\u202e\xc3\xa9"\e[0m}\n'
gives "$(cat text)" 0 "$(cat text)\n" minify
printf '"\xe2\x80\x8f\xd8\x9c"' >text
on_terminal minify --color never text
holds errors '"\\u200f\\u061c"\n'

finish
