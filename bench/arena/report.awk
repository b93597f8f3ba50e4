# Turns readings into tables and verdicts. A reading is "ROW ENTRANT MEASURE VALUE", and the lowest
# value counts. The variable `entrants` names the columns, and `modes` those that are judged.

BEGIN {
    columns = split(entrants, entrant)
    mode_count = split(modes, mode)
}

$3 == "checksum" {
    if ($1 in checksum && checksum[$1] != $4) {
        print $1 ": " $2 " read back other bytes than the rest" >"/dev/stderr"
        failed = 1
        exit 2
    }
    checksum[$1] = $4
    next
}

{
    sub(/^trace-/, "", $1)
    if (!(($3, $1, $2) in best) || $4 + 0 < best[$3, $1, $2])
        best[$3, $1, $2] = $4 + 0
    if (!seen[$3, $1]++)
        row_name[$3, ++rows[$3]] = $1
}

function print_heading(title,    column) {
    printf "\n%-16s", title
    for (column = 1; column <= columns; column++)
        printf "%12s", entrant[column]
    print ""
}

function print_row(label, measure, row,    column, key) {
    printf "%-16s", label
    for (column = 1; column <= columns; column++) {
        key = measure SUBSEP row SUBSEP entrant[column]
        printf "%12s", (key in best) ? sprintf("%.0f", best[key]) : "-"
    }
    print ""
}

function print_table(title, measure,    i) {
    if (rows[measure])
        print_heading(title)
    for (i = 1; i <= rows[measure]; i++)
        print_row(row_name[measure, i], measure, row_name[measure, i])
}

function verdict(met, figure, row, ours, target) {
    printf "%-7s%10s  %-15s%-12s%s\n", met ? "met" : "MISSED", figure, row, ours, target
}

function times(ratio) {
    return sprintf("%.2f x", ratio)
}

function at_most(limit, row, ours, peer,    ratio) {
    ratio = best["time", row, ours] / best["time", row, peer]
    verdict(ratio <= limit, times(ratio), row, ours, "at most " limit " x the time of " peer)
}

function judge_threads(ours,    threads, processes) {
    threads = best["time", "threads-1", ours] / best["time", "threads-2", ours]
    processes = best["time", "threads-1", ours] / best["time", "processes-2", ours]
    verdict(threads >= 1.8 || threads >= processes, times(threads), "threads-2", ours,
            "1.8 x one thread's work, or what two processes get (" times(processes) ")")
}

function judge_time(row, ours,    ratio) {
    if (row ~ /^(create|reset)-/) {
        at_most(2, row, ours, "apr")
    } else if (row ~ /^turns-/) {
        at_most(3, row, ours, "apr")
    } else if (row == "threads-2") {
        judge_threads(ours)
    } else if (row ~ /^handover-/) {
        ratio = best["time", row, ours] / best["time", row, "malloc"]
        verdict(ratio < 1, times(ratio), row, ours, "faster than malloc")
    } else if (row == "mixed" && ours == "mutex") {
        at_most(1.3, row, ours, "malloc")
    } else if (row == "holes-1000000" && ours == "mutex") {
        ratio = best["time", row, ours] / best["time", "holes-1000", ours]
        verdict(ratio <= 4, times(ratio), row, ours, "at most 4 x the time past 1,000 holes")
    }
}

function judge_calls(row, ours,    calls) {
    calls = best["calls", row, ours]
    verdict(calls == 0, calls, row, ours, "no system call once warm")
}

function judge_live(ours,    arenas, all, ratio) {
    arenas = best["arenas", "live", ours]
    all = arenas >= 1000000
    ratio = best["bytes", "live", ours] / 2048
    verdict(all && ratio <= 1, times(ratio), "live", ours,
            "a million arenas in at most 2 KiB each" (all ? "" : " (stopped at " arenas ")"))
    ratio = best["mappings", "live", ours] / 1000
    verdict(all && ratio < 1, times(ratio), "live", ours, "a million arenas in under 1,000 mappings")
}

END {
    if (failed)
        exit 2
    print_table("Time, ns", "time")
    print_table("System calls", "calls")
    if (rows["arenas"]) {
        print_heading("Live arenas")
        print_row("created", "arenas", "live")
        print_row("bytes for each", "bytes", "live")
        print_row("mappings", "mappings", "live")
    }

    print "\nTargets, on the rows that ran:"
    for (m = 1; m <= mode_count; m++) {
        for (r = 1; r <= rows["time"]; r++)
            judge_time(row_name["time", r], mode[m])
        for (r = 1; r <= rows["calls"]; r++)
            judge_calls(row_name["calls", r], mode[m])
        if (rows["arenas"])
            judge_live(mode[m])
    }
}
