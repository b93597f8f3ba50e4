# shellcheck shell=bash
# Sourced by the tests of installing, which then work in their scratch folder.
source "$(dirname "${BASH_SOURCE[0]}")/../../support/check.sh"

cd "$scratch"
unset PREFIX LIBDIR DESTDIR SOURCE_DATE_EPOCH "${!PKG_CONFIG_@}"
# The cache of this machine's dynamic linker is not the tests' to renew.
export LDCONFIG=true

# example PAGE LANGUAGE [N]: prints the Nth block in that language from a page of docs/.
example() {
    awk -v fence="\`\`\`$2" -v n="${3-1}" \
        '/^```/ { inside = $0 == fence && ++seen == n; next } inside' "$top/docs/$1" | grep ''
}

# make_built ARGUMENT...: make in the project, on the build under test as it stands.
make_built() {
    make --no-print-directory -C "$top" --assume-old=all "$@"
}
