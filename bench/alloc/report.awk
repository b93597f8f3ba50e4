# Turns readings into tables and verdicts. A reading is "WORKLOAD ENTRANT TIME KIB"; the shortest
# time and the highest peak count. The variable `allocators` names the columns, glibc first and
# ours last. The variable `group` says what kind of workloads these are.

BEGIN {
    columns = split(allocators, allocator)
    ours = allocator[columns]
    MEAN = "geometric mean"
}

{
    if (!(($1, $2) in time) || $3 < time[$1, $2])
        time[$1, $2] = $3
    if ($4 > peak[$1, $2])
        peak[$1, $2] = $4
    if ($2 == ours && !seen[$1]++)
        workload[++rows] = $1
}

function add_means(figure,    row, column, logs) {
    for (column = 1; column <= columns; column++) {
        logs = 0
        for (row = 1; row <= rows; row++)
            logs += log(figure[workload[row], allocator[column]])
        figure[MEAN, allocator[column]] = exp(logs / rows)
    }
}

# The peers are the columns between glibc's and ours.
function to_fastest_peer(name,    column, best) {
    best = time[name, allocator[2]]
    for (column = 3; column < columns; column++)
        if (time[name, allocator[column]] < best)
            best = time[name, allocator[column]]
    return time[name, ours] / best
}

function print_table(title, figure, unit, ratio_title, ratio,    row, column) {
    printf "\n%-16s", title
    for (column = 1; column <= columns; column++)
        printf "%10s", allocator[column]
    printf "%14s\n", ratio_title
    for (row = 1; row <= rows + 1; row++) {
        printf "%-16s", workload[row]
        for (column = 1; column <= columns; column++)
            printf "%10.1f", figure[workload[row], allocator[column]] / unit
        printf "%14.2f\n", ratio[workload[row]]
    }
}

function verdict(met, ratio, target) {
    printf "%-7s%6.3f  %s\n", met ? "met" : "MISSED", ratio, target
}

# Shows the worst ratio, and names the workloads that are over the limit.
function judge_each(ratio, limit, target,    row, worst, over) {
    for (row = 1; row <= rows; row++) {
        if (ratio[workload[row]] > worst)
            worst = ratio[workload[row]]
        if (ratio[workload[row]] > limit)
            over = over " " workload[row]
    }
    verdict(over == "", worst, target (over == "" ? "" : " (over:" over ")"))
}

END {
    workload[rows + 1] = MEAN
    add_means(time)
    add_means(peak)
    for (row = 1; row <= rows + 1; row++) {
        name = workload[row]
        to_peer[name] = to_fastest_peer(name)
        to_bound[name] = peak[name, ours] / (2 * peak[name, "glibc"] + 16 * 1024)
    }
    print "\n==== " group
    print_table("Time, ms", time, 1000, "to best peer", to_peer)
    print_table("Peak, MiB", peak, 1024, "to the bound", to_bound)
    print "\nTargets, on the workloads that ran:"
    judge_each(to_peer, 1.2, "no workload takes over 1.2 x its fastest peer")
    for (column = 2; column < columns; column++) {
        to_mean = time[MEAN, ours] / time[MEAN, allocator[column]]
        verdict(to_mean < 1, to_mean, "the mean time is below " allocator[column] "'s")
    }
    judge_each(to_bound, 1, "no peak is over the bound of 2 x glibc's + 16 MiB")
}
