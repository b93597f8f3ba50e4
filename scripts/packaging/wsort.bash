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
    --sort | --sort=) choices='general-numeric human-numeric month numeric random version' ;;
    -k | --key | --key= | -t | --field-separator | --field-separator=) choices= ;;
    --batch-size | --batch-size= | --header= | --comments= | --column | --column=) choices= ;;
    -S | --buffer-size | --buffer-size= | --parallel | --parallel=) choices= ;;
    -T | --temporary-directory | --temporary-directory=)
        compopt +o default -o dirnames
        return 0
        ;;
    -o | --output | --output= | --without | --without=) return 0 ;;
    --files0-from | --files0-from= | --random-source | --random-source=) return 0 ;;
    *)
        [[ $word == -* ]] || return 0
        choices='-C -M -R -S -T -V -b -c -d -f -g -h -i -k -m -n -o -r -s -t -u -z --allocator
            --batch-size --buffer-size --by-count --check --collate --column --comments
            --compress-program --count --crlf --csv --debug --decompress --dictionary-order
            --field-separator --files0-from --general-numeric-sort --header --help
            --human-numeric-sort --ignore-case --ignore-leading-blanks --ignore-nonprinting
            --keep-order --kernel --key --lines --merge --month-sort --no-progress --numeric-sort
            --output --parallel --random-sort --random-source --raw --repeated --reverse --sort
            --stable --stats --temporary-directory --unique --version --version-sort --without
            --zero-terminated'
        ;;
    esac
    compopt +o default
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _wsort wsort
