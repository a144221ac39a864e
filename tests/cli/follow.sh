#!/usr/bin/env bash
# ljson lines on files that grow and are rotated, with --follow and --checkpoint.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

records() { seq "$1" "$2" | sed 's/.*/{"n":&}/'; }

# start OPTION...   Its output is added to the file `out`.
start() {
    "${command[@]}" lines --follow "$@" app.log >>out 2>>errors &
    pid=$!
}

stop() {
    kill "-${1:-TERM}" "$pid"
    wait "$pid" 2>/dev/null
}

# reaches COUNT   Waits until the output has so many lines.
reaches() {
    for ((i = 0; i < 600 && $(wc -l <out) < $1; i++)); do sleep 0.05; done
}

# has COUNT DESCRIPTION
has() { verdict "$2" "$(records 1 "$1" | diff - out | head -n 5)" ''; }

anew() { rm -f app* place rejects errors && : >out && : >app.log; }

anew
start --rejects rejects
printf '{"n":1}\n{"n"' >>app.log && reaches 1
printf ':2}\n' >>app.log && reaches 2
exec 3>>app.log && mv app.log app.log.1 && : >app.log && sleep 0.2
records 3 3 >&3 && exec 3>&- && records 4 4 >>app.log && reaches 4
: >app.log && sleep 0.2 && records 5 7 >>app.log && reaches 7
printf '{"torn' >>app.log && mv app.log.1 app.log.2 && mv app.log app.log.1 && records 8 8 >app.log && reaches 8
stop
verdict 'the status after a bad record' $? 1
has 8 'half a line waits, and rotation by renaming or truncating loses nothing'
holds rejects '{"torn'

anew
records 1 2 >app.log
start && reaches 2
kill -STOP "$pid"
records 3 4 >>app.log && cp app.log app.log.1 && : >app.log && records 5 20 >>app.log
kill -CONT "$pid" && reaches 20 && stop
has 20 'what was not read before a truncation is read from the copy'

anew
once() { ljson lines --checkpoint place "$@" app.log >>out 2>errors; }
printf '{"n":1}\n{"n"' >app.log && once && said 'waits for the next run'
printf ':2}\n' >>app.log && once && once
records 3 3 >>app.log && mv app.log app.log.2 && records 4 4 >app.log.1 && records 5 5 >app.log && once
has 5 'a run goes on from the last, through the files that were rotated meanwhile'
rm app.log* && records 6 6 >app.log && once && said 'is gone'
has 6 'a file that is gone is told of'
once --framing seq
verdict 'a checkpoint of another framing' $? 2
echo '{"precious":1}' >place && once
verdict 'a file that is no checkpoint' "$? $(cat place)" '2 {"precious":1}'

# later COMMAND   Runs it when the clock of the files has moved on.
later() { sleep 0.02 && eval "$1"; }

anew
records 1 1 >app.log && once && mv app.log app.log.1
later 'records 9 9 | tee app-8080.log app_2026.csv app-2.log >/dev/null; cp app.log.1 app.log.1.bak'
later 'records 2 2 >app.log' && once
has 2 'other logs and backups are not taken for rotations'

anew
once && later 'records 1 2 >>app.log; cp app.log app.log.1; : >app.log; records 3 3 >>app.log' && once
has 3 'a log that was empty at the last look is found in its copy'

anew
records 1 1 >app.log && once && mv app.log app.2.log
later 'records 2 2 >app.1.log' && later 'records 3 3 >app.log' && once
later 'records 4 4 >>app.log; cp app.log app.log.old' && later 'records 5 5 >app.log' && once
has 5 'rotations with other kinds of names'

anew
records 1 1 >app.log && once && mv app.log app.log.2
later 'records 3 3 >app.log.1' && later 'records 2 2 >>app.log.2' && later 'records 4 4 >app.log'
if [[ $(stat -c %W app.log) != 0 ]] && ldd "${command[-1]}" 2>/dev/null | grep -q 'libc\.so\.6'; then
    once
    has 4 'a late write does not change the order of the files, where it is known when they were made'
fi

anew
mkdir pods && records 1 1 >pods/0.log && ln -sf pods/0.log app.log && once
records 2 2 >>pods/0.log && mv pods/0.log pods/0.log.20260301-100000 && later 'records 3 3 >pods/0.log' && once
has 3 'the rotations of a symbolic link are beside its target'

anew
once && records 1 1 | tee -a out >>app.log && once
verdict 'what another job has added to the output is not taken for its own' "$(wc -l <out)" 2

anew
records 1 2 >app.log && start && reaches 2
records 1 3 >longer && mv longer app.log && reaches 3 && sleep 0.2 && stop
has 3 'a longer copy that replaces the log is read on'

# Every later release must read this as it stands.
anew
records 1 2 >app.log && records 1 1 >out
echo '{"version":1,"file":{"device":1,"number":1,"length":8,"hash":4908886143178761,"changed":1,"start":0},"outputs":[[0,0],[0,0]],
"stream":{"version":1,"framing":"lines","encoding":"UTF-8","offset":8,"line":2,"column":1,"state":0,"until":8,"done":0}}' >place
once
has 2 'a checkpoint of version 1'

anew
header='2026-03-01T10:00:00Z stdout'
printf '%s\n' "$header P {\"n\":" "${header/out/err} F {\"n\":1}" >app.log && once --framing cri
mv app.log app.log.1 && echo "$header P 2" >app.log && once --framing cri
echo "$header F }" >>app.log && once --framing cri
has 2 'parts are joined across a rotation and a checkpoint'

anew
RANDOM=1
for ((round = 0; round < 25; round++)); do
    start --checkpoint place --rejects rejects
    { records $((round * 4000 + 1)) $((round * 4000 + 4000)) && echo "bad $round"; } >>app.log
    ((round % 8 != 7)) || { mv app.log "app.log-2026030$((round / 8))" && : >app.log; }
    sleep "0.0$((RANDOM % 8))$((RANDOM % 10))"
    stop KILL
    [[ -s place ]] || once --rejects rejects
done
once --rejects rejects
has 100000 'a reader that is killed at random loses and repeats no record'
verdict 'nor a reject' "$(cat rejects)" "$(seq 0 24 | sed 's/^/bad /')"

for arguments in '--follow' '--follow app.log app.log' '--follow missing' '--checkpoint place --range 0:1 app.log' '--follow .'; do
    # shellcheck disable=SC2086 # split on purpose
    gives '' 2 '' lines $arguments
done

finish
