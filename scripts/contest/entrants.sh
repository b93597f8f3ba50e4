# shellcheck shell=bash
# Turns what the user entered into a command, and finds out whether that can be started.

# The characters that mean nothing to a shell.
PLAIN='[:alnum:]_./,:=+%@-'

# rival_command CMD: sets the array "command". A rival pays for the start of a shell only if it
# needs one.
rival_command() {
    read -r -a command <<<"$1"
    if [[ -e $1 && $1 == */* ]]; then
        command=("$1")
    elif [[ $1 == *[^\ $PLAIN]* || ! $(type -P -- "${command[0]}") ]]; then
        command=(bash -o pipefail -c -- "$1")
    fi
}

# program_obstacle PROGRAM: prints why the program cannot be started, or nothing.
program_obstacle() {
    local path=$1 cause
    local through_env='^#![[:blank:]]*/[^[:blank:]]*/env[[:blank:]]+([^-=[:blank:]][^=[:blank:]]*)( |$)'
    if [[ $1 != */* ]] && ! path=$(type -P -- "$1"); then
        echo "$1: command not found"
    elif [[ -d $path ]]; then
        echo "$1: Is a directory"
    elif ! cause=$("$BUILT/bench/can_start" "$path"); then
        echo "$1: $cause"
    elif [[ -r $path && $(head -c 256 <"$path" | tr -d '\0' | sed -n 1p) =~ $through_env &&
        ! $(type -P -- "${BASH_REMATCH[1]}") ]]; then
        echo "$1: its interpreter ${BASH_REMATCH[1]} is missing"
    fi
}

# shell_obstacle LINE: the same for a line of shell. Without running it, we can know of a syntax
# error, and of the first program of a plain command or pipeline.
shell_obstacle() {
    local cause first_word="^ *([${PLAIN/=/}]+)( |[|<>]|\$)"
    if ! cause=$(bash -O extglob -n -c -- "$1" 2>&1); then
        echo "${cause%%$'\n'*}"
    elif [[ $1 != *[\;\&\($'\n']* && $1 != *'||'* && $1 =~ $first_word ]]; then
        set -- "${BASH_REMATCH[1]}"
        case $(bash -c 'type -t -- "$0"' "$1") in
        # A shell itself runs a file that the kernel does not take for a program.
        file | '') program_obstacle "$1" | sed '/Exec format error$/d' ;;
        esac
    fi
}

# obstacle COMMAND...: prints why the command cannot be started, or nothing. It is not run.
obstacle() {
    if [[ $# == 6 && ${*:1:5} == 'bash -o pipefail -c --' ]]; then
        shell_obstacle "$6"
    else
        program_obstacle "$1"
    fi
}
