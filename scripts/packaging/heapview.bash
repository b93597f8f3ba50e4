# shellcheck shell=bash
# Bash completion for heapview. Where it offers nothing, bash offers file names.

_heapview() {
    local word=$2 flag=$3 choices
    # Bash makes three words of --flag=value.
    if [[ ${COMP_WORDS[COMP_CWORD]} == = ]]; then
        flag=${COMP_WORDS[COMP_CWORD - 1]}
        word=${word#=}
    elif [[ $flag == = ]]; then
        flag=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    case $flag in
    --heap) choices='halde-sbrk halde-static halde-exact fbt mymalloc arena' ;;
    --fit) choices='first best worst' ;;
    --merge) choices='on off' ;;
    --bits) choices='32 64' ;;
    --pool) choices= ;;
    *)
        [[ $word == -* ]] || return 0
        choices='--bits --fit --headers --heap --help --merge --pool --svg --version'
        ;;
    esac
    compopt +o default
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _heapview heapview
