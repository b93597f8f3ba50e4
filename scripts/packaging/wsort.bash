# shellcheck shell=bash
# Bash completion for wsort. Where it offers nothing, bash offers file names.

_wsort() {
    local word=$2 flag=$3 choices
    # Bash makes three words of --flag=value.
    if [[ ${COMP_WORDS[COMP_CWORD]} == = ]]; then
        flag=${COMP_WORDS[COMP_CWORD - 1]}=
        word=${word#=}
    elif [[ $flag == = ]]; then
        flag=${COMP_WORDS[COMP_CWORD - 2]}=
    fi

    case $flag in
    --allocator | --allocator=) choices='mutex per-thread' ;;
    --kernel | --kernel=) choices='portable sse2 avx2 avx512' ;;
    --check=) choices='diagnose-first quiet silent' ;;
    --batch-size | --batch-size= | --header=) choices= ;;
    --files0-from | --files0-from=) return 0 ;;
    -S | --buffer-size | --buffer-size= | --parallel | --parallel=) choices= ;;
    -T | --temporary-directory | --temporary-directory=)
        compopt +o default -o dirnames
        return 0
        ;;
    -o | --output | --output= | --without | --without=) return 0 ;;
    *)
        [[ $word == -* ]] || return 0
        choices='-C -S -T -c -f -m -o -r -s -u -z --allocator --buffer-size --check --collate
            --batch-size --compress-program --files0-from --header
            --count --crlf --decompress --help --ignore-case --kernel --lines --merge --no-progress --output
            --parallel --raw --reverse --stable --stats --temporary-directory --unique --version
            --zero-terminated --by-count --keep-order --repeated --without'
        ;;
    esac
    compopt +o default
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _wsort wsort
