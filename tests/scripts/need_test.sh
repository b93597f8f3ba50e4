#!/usr/bin/env bash
# need.sh, on a package archive of the test's own. Nothing is installed, and no network is used.
source "$(dirname "$0")/../support/check.sh"

need=$top/scripts/need.sh
export BUILD="$scratch/a build"
root=$BUILD/packages/root

run 2 "$need"
run 2 "$need" --file relative/path demo
run 2 "$need" demo --purge

# Where there is no apt, it names the packages; a file that is there needs none.
run 1 env PATH=/nonexistent BUILD="$BUILD" "$BASH" "$need" demo demo-data
said 'please install what Debian calls: demo demo-data'
run 0 env PATH=/nonexistent "$BASH" "$need" --file /dev/null demo
said_only /dev/null

if ! command -v apt-get >/dev/null; then
    echo 'skipped: the rest needs apt-get'
    exit
fi

run 0 "$need" dpkg
said_only ''

# publish NAME VERSION [DEPENDS]: adds a package that holds /usr/share/demo/NAME.
publish() {
    local tree=$scratch/trees/$1 deb=$1_$2_all.deb
    mkdir -p "$tree/DEBIAN" "$tree/usr/share/demo"
    chmod 755 "$tree/DEBIAN"
    echo "$1 $2" >"$tree/usr/share/demo/$1"
    printf '%s\n' "Package: $1" "Version: $2" 'Architecture: all' 'Maintainer: none' \
        'Description: none' ${3:+"Depends: $3"} >"$tree/DEBIAN/control"
    dpkg-deb --build "$tree" "$archive/$deb" >/dev/null
    {
        cat "$tree/DEBIAN/control"
        printf '%s\n' "Filename: ./$deb" "Size: $(wc -c <"$archive/$deb")" \
            "SHA256: $(sha256sum <"$archive/$deb" | cut -c-64)" ''
    } >>"$archive/Packages"
}

# apt sees only that archive, and a system on which demo-old 1 alone is installed.
archive=$scratch/archive
mkdir -p "$archive" "$scratch/etc/"{apt.conf.d,preferences.d} "$scratch/trees/demo/usr/share/demo"
echo "deb [trusted=yes] copy:$archive ./" >"$scratch/etc/sources.list"
printf '%s\n' 'Package: demo-old' 'Status: install ok installed' 'Version: 1' \
    'Architecture: all' >"$scratch/status"
printf '%s "%s";\n' Dir::Etc "$scratch/etc" Dir::State::status "$scratch/status" \
    APT::Sandbox::User "$(id -un)" >"$scratch/apt.conf"
export APT_CONFIG=$scratch/apt.conf

ln -s /usr/share/demo/demo-data "$scratch/trees/demo/usr/share/demo/absolute"
ln -s ../../bin/env "$scratch/trees/demo/usr/share/demo/to-system"
publish demo 1 'demo-data, demo-old (>= 2)'
publish demo-data 1
publish demo-old 2
publish demo-later 1

# Without root, and with no lists yet: missing dependencies come along, and upgrades do not.
fake id 'echo 1000'
run 0 "$need" --file /usr/share/demo/demo demo
said 'downloading demo'
said "$root/usr/share/demo/demo"
run 0 cat "$root/usr/share/demo/absolute"
said_only 'demo-data 1'
run 0 test "$root/usr/share/demo/to-system" -ef /usr/bin/env
run 1 test -e "$root/usr/share/demo/demo-old"

run 0 "$need" demo demo-data
said_only ''
run 1 "$need" --file /usr/share/demo/absent demo
said '/usr/share/demo/absent is not in demo'
run 1 "$need" demo-absent
said 'cannot get demo-absent'

# The lists are stale: they name a version that the archive has dropped.
rm "$archive"/*
publish demo-later 2
touch -d '1 minute' "$archive/Packages"
run 0 "$need" demo-later
run 0 cat "$root/usr/share/demo/demo-later"
said_only 'demo-later 2'

# Root installs what is missing, and updates the lists only when that fails.
fake id 'echo 0'
fake apt-get "echo \"\$*\" >>'$scratch/calls'; grep -q update '$scratch/calls'"
run 0 "$need" dpkg demo-new
said_only 'need.sh: installing demo-new'
run 0 grep -oE 'install |update|demo-new|dpkg' "$scratch/calls"
said_only $'install \ndemo-new\nupdate\ninstall \ndemo-new'
fake apt-get 'echo no network; exit 100'
run 1 "$need" demo-new
said 'no network'
