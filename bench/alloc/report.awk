# Turns readings into tables and verdicts. A reading is "WORKLOAD ENTRANT TIME KIB"; the shortest
# time and the highest peak count. The variable `allocators` names the columns, ours last.

BEGIN {
    columns = split(allocators, allocator)
    ours = allocator[columns]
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
        figure["geometric mean", allocator[column]] = exp(logs / rows)
    }
}

function to_best_peer(figure, name,    column, best) {
    best = figure[name, allocator[1]]
    for (column = 2; column < columns; column++)
        if (figure[name, allocator[column]] < best)
            best = figure[name, allocator[column]]
    return figure[name, ours] / best
}

function print_table(title, figure, unit,    row, column) {
    printf "\n%-16s", title
    for (column = 1; column <= columns; column++)
        printf "%10s", allocator[column]
    print "  to best peer"
    for (row = 1; row <= rows + 1; row++) {
        printf "%-16s", workload[row]
        for (column = 1; column <= columns; column++)
            printf "%10.1f", figure[workload[row], allocator[column]] / unit
        printf "%14.2f\n", to_best_peer(figure, workload[row])
    }
}

function verdict(met, ratio, target) {
    printf "%-7s%6.3f  %s\n", met ? "met" : "MISSED", ratio, target
}

function judge_drop_in(    ratio, row, worst) {
    ratio = to_best_peer(time, "geometric mean")
    verdict(ratio < 1, ratio, "mean time is below every peer's")
    worst = workload[1]
    for (row = 2; row <= rows; row++)
        if (to_best_peer(time, workload[row]) > to_best_peer(time, worst))
            worst = workload[row]
    ratio = to_best_peer(time, worst)
    verdict(ratio <= 1.3, ratio, "no workload takes over 1.3 x its fastest peer (worst: " worst ")")
    ratio = peak["geometric mean", ours] / peak["geometric mean", "mimalloc"]
    verdict(ratio <= 1.1, ratio, "mean peak memory is at most 1.1 x mimalloc's")
}

END {
    workload[rows + 1] = "geometric mean"
    add_means(time)
    add_means(peak)
    print_table("Time, ms", time, 1000)
    print_table("Peak, MiB", peak, 1024)
    print "\nTargets, on the workloads that ran:"
    judge_drop_in()
}
