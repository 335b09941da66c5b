# shellcheck shell=bash
# Completion for mlstcd, mlstcctl and mlstc. It reads their --help, so it knows every flag.

_mlstc_complete() {
    local program=$1 current=$2 previous=$3 help word words
    [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
    help=$("$program" --help 2>/dev/null) || return

    local commands
    commands=$(sed -n '/^Subcommands:/,$ s/^  \([a-z][a-z-]*\).*/\1/p' <<<"$help")
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ -n $word && $'\n'$commands$'\n' == *$'\n'"$word"$'\n'* ]]; then
            help=$("$program" "$word" --help)$'\n'$help
            commands=''
            break
        fi
    done

    if [[ $previous == --interface || $previous == --radio ]]; then
        words=$(command ls /sys/class/net)
    elif [[ $previous == --algorithm ]]; then
        words=$(sed -n 's/^  --algorithm NAME *\(.*\) (.*/\1/p' <<<"$help" | tr -d ,)
    elif [[ $previous == --* && $help == *"  $previous "[A-Z]* ]]; then
        return  # Any other value is left to the default, a file's name.
    elif [[ $current == -* ]]; then
        words=$(sed -n 's/^  \(-h,\)\?\(--[a-z0-9-]*\).*/\2/p' <<<"$help")
    else
        words=$commands
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _mlstc_complete mlstcd mlstcctl mlstc
