# shellcheck shell=bash
# Completion for ljson. The names come from its help, so they are always those of the installed one.
_ljson() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words=''
    local program=${1/#\~\//$HOME/}
    # bash makes three words of --option=value.
    if [[ $current == = ]]; then
        current=''
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    if [[ $COMP_CWORD == 1 || ($COMP_CWORD == 2 && $previous == help) ]]; then
        words="$("$program" --help | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p') --help --version"
    elif [[ $previous == --framing ]]; then
        words='lines values seq array members mixed cri docker sse'
    elif [[ $previous == --to ]]; then
        words='arrow csv'
    elif [[ $previous == --draft ]]; then
        words='4 6 7 2019-09 2020-12 openapi-3.0'
    elif [[ $current == -* ]]; then
        words=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(--[a-z0-9-]*\) .*/\1/p')
    elif [[ $previous == --color ]]; then
        words='auto always never'
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

# Where that offers nothing, bash offers files.
complete -o default -F _ljson ljson
