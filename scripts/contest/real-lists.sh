#!/usr/bin/env bash
# Makes lists of real words under data/lists/. They are other people's data, and git ignores them.
set -euo pipefail

ROOT=$(readlink -f "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../..")
# shellcheck source=scripts/contest/common.sh
source "$ROOT/scripts/contest/common.sh"

NAMES=(dict text paths)
PATH_COUNT=1300000

usage() {
    cat <<'END'
Usage: real-lists.sh NAME...
Make the named lists under data/lists/, unless they are there.

  dict     four of Debian's spelling dictionaries, shuffled
  text     the text of Debian's dict-gcide, cut at white space
  paths    1.3 million paths of up to 100 bytes, from this machine's /usr and /opt, shuffled
  --names  print these names
END
}

# package_file PACKAGE PATH: prints where the file is, having got the package if need be.
package_file() {
    "$ROOT/scripts/need.sh" --file "$2" "$1"
}

shuffle() {
    "$BUILT/mklist" --shuffle
}

list_dict() {
    local source files=()
    for source in wamerican-insane:american-english-insane wfrench:french wngerman:ngerman \
        wpolish:polish; do
        files+=("$(package_file "${source%:*}" "/usr/share/dict/${source#*:}")") || return
    done
    cat "${files[@]}" | shuffle
}

list_text() {
    local file
    file=$(package_file dict-gcide /usr/share/dictd/gcide.dict.dz) || return
    gzip -dc <"$file" | tr -s '[:space:]' '\n' | awk 'length > 0'
}

# Few machines have enough files, so the tree is listed again and again, as on a host that keeps
# the root folders of many guests.
list_paths() {
    local tops=(/usr)
    [[ ! -d /opt ]] || tops+=(/opt)
    find "${tops[@]}" -xdev -print -type d \( ! -readable -o ! -executable \) -prune | sort |
        awk -v wanted="$PATH_COUNT" '
            { paths[NR] = $0 }
            END {
                for (guest = 0; made < wanted && NR > 0; guest++)
                    for (i = 1; i <= NR && made < wanted; i++) {
                        path = (guest ? "/srv/vm" guest : "") paths[i]
                        if (length(path) <= 100) {
                            print path
                            made++
                        }
                    }
            }' | shuffle
}

case ${1-} in
--names) printf '%s\n' "${NAMES[@]}" && exit ;;
--help) usage && exit ;;
'') usage >&2 && exit 2 ;;
esac

for name; do
    [[ $(type -t "list_$name") == function ]] || die "no list is named $name; try --help"
    path=$ROOT/data/lists/$name
    if [[ ! -e $path && ! -L $path ]]; then
        say "making $name"
        build mklist
        write_whole "$path" "list_$name" || die "cannot make $path"
    fi
done
