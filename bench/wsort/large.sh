# shellcheck shell=bash disable=SC2154 # scratch is run.sh's
# Lists that are made from dict for one case, and the room that the machine has for them.

# dict over and over, each time with other last letters, up to so many bytes.
repeat_dict() {
    local letters dict
    dict=$(find_list dict)
    for letters in {a..z} {a..z}{a..z}; do
        sed "s/\$/$letters/" "$dict" || break
    done | head -c "$1" || true
}

# dict's words, joined by spaces into lines of so many bytes. The last line is shorter.
join_dict() {
    awk -v wanted="$1" '
        { size += length + 1; printf "%s%s", $0, (size < wanted ? " " : "\n") }
        size >= wanted { size = 0 }
        END { if (size) print "" }' "$(find_list dict)"
}

# The bytes that are free, within `ulimit -v` and a container's limit.
available_memory() {
    local free limit
    free=$(proc_field /proc/meminfo MemAvailable) || die "cannot tell how much memory is free"
    free=$((1024 * ${free% kB}))
    limit=$(ulimit -v)
    [[ $limit == unlimited ]] || free=$((1024 * limit < free ? 1024 * limit : free))
    if [[ -r /sys/fs/cgroup/memory.max ]]; then
        limit=$(</sys/fs/cgroup/memory.max)
        [[ $limit == max ]] || free=$((limit < free ? limit : free))
    fi
    echo "$free"
}

# The largest list that the disk can hold beside its output and temporary files, with some to spare.
disk_room() {
    local free
    free=$(df --output=avail -B1 "$scratch" | tail -n 1)
    echo $((free / 4))
}

# size_down CASE RESOURCE MOST: lowers $size to the most that the resource allows, with a note.
size_down() {
    ((size > $3)) || return 0
    notes+=("$1 is sized down from $((size / MB)) MB to $(($3 / MB)) MB: $2 is short.")
    say "${notes[-1]}"
    size=$3
}
