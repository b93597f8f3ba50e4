# shellcheck shell=bash
# Sourced by the tests of tables and comments. They write texts as printf's %b reads them.
# shellcheck source=tests/support/check.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../support/check.sh"
cd "$scratch"
PATH=$build:$PATH

# says PATTERN: all of $output, which is at most one line.
says() {
    # shellcheck disable=SC2053
    [[ $output == $1 && $output != *$'\n'* ]] || fail "the message is not: $1"
}

# writes OUTPUT NOTE ARGUMENT...
writes() {
    run 0 wsort -o result "${@:3}"
    says "$2"
    output=$(head -c 500 result | cat -v)
    cmp -s result <(printf %b "$1") || fail "the result is not: ${1:0:500}"
}

# gives_noting INPUT OUTPUT NOTE ARGUMENT...: from a file and from a pipe.
gives_noting() {
    printf %b "$1" >input
    writes "${@:2}" input
    writes "${@:2}" < <(cat input)
}

# gives INPUT OUTPUT ARGUMENT...
gives() {
    gives_noting "$1" "$2" '' "${@:3}"
}

# refuses INPUT MESSAGE ARGUMENT...: and leaves the input that it was to replace.
refuses() {
    printf %b "$1" >input
    run 2 wsort -o input "${@:3}" input
    output=${output##*$'\n'}
    says "$2"
    run 0 cmp input <(printf %b "$1")
}
