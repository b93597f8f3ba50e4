# Turns readings of memory into tables with verdicts. A reading is "ENTRANT KIND VALUE LABEL...",
# for glibc and liballoc. memory.c describes the kinds.

{
    label = $0
    sub(/^[^ ]+ [^ ]+ [^ ]+ /, "", label)
    value[label, $1] = $3
    if (!seen[label]++)
        row[$2, ++rows[$2]] = label
}

function print_table(title, kind,    i, theirs, ours, bound) {
    printf "\n%-48s%10s%10s%s\n", title, "glibc", "liballoc", kind == "resident" ? "  2 x glibc + 16" : ""
    for (i = 1; i <= rows[kind]; i++) {
        theirs = value[row[kind, i], "glibc"]
        ours = value[row[kind, i], "liballoc"]
        bound = 2 * theirs + 16
        printf "%-48s%10s%10s", row[kind, i], theirs, ours
        if (kind == "resident" && theirs != "refused")
            printf "%9.1f %s", bound, ours != "refused" && ours <= bound ? "met" : "MISSED"
        print ""
    }
}

END {
    print_table("Resident, MiB", "resident")
    print_table("Other figures", "other")
}
