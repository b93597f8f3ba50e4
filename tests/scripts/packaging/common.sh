# shellcheck shell=bash
# Sourced by the tests of installing, which then work in their scratch folder.
source "$(dirname "${BASH_SOURCE[0]}")/../../support/check.sh"

cd "$scratch"
unset PREFIX LIBDIR DESTDIR SOURCE_DATE_EPOCH "${!PKG_CONFIG_@}"
# The cache of this machine's dynamic linker is not the tests' to renew.
export LDCONFIG=true

# example PAGE LANGUAGE [HEADING]: prints the first block in that language from a page of docs/,
# or the first after that heading.
example() {
    awk -v fence="\`\`\`$2" -v heading="${3-}" '
        heading == "" || $0 ~ "^#+ " heading "$" { reached = 1 }
        /^```/ { inside = reached && $0 == fence && !seen++; next }
        inside' "$top/docs/$1" | grep ''
}

# make_built ARGUMENT...: make in the project, on the build under test as it stands.
make_built() {
    make --no-print-directory -C "$top" --assume-old=all "$@"
}
