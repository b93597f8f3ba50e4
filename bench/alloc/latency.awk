# Turns readings of latency into a table and a verdict. A reading is "ENTRANT CASE SIZE" and three
# times in ns; the median of the runs counts. The variable `allocators` names the columns, ours last.

BEGIN {
    columns = split(allocators, allocator)
    ours = allocator[columns]
    figures = split("99.9 99.99 max", figure)
}

# Keeps the runs' times in rising order.
{
    run = ++runs[$1, $2, $3]
    for (f = 1; f <= figures; f++) {
        for (at = run; at > 1 && time[$1, $2, $3, f, at - 1] > $(3 + f); at--)
            time[$1, $2, $3, f, at] = time[$1, $2, $3, f, at - 1]
        time[$1, $2, $3, f, at] = $(3 + f)
    }
    if (!seen[$2, $3]++) {
        freed[++rows] = $2
        size[rows] = $3
    }
}

function median_us(entrant, row, f,    middle) {
    middle = int(runs[entrant, freed[row], size[row]] / 2) + 1
    return time[entrant, freed[row], size[row], f, middle] / 1000
}

END {
    printf "\nLatency of a call in microseconds, while another thread frees 1 GiB and trims (median run)\n"
    printf "%-14s%-8s%-6s", "freed as", "call", ""
    for (column = 1; column <= columns; column++)
        printf "%10s", allocator[column]
    print ""
    for (row = 1; row <= rows; row++) {
        for (f = 1; f <= figures; f++) {
            printf "%-14s%-8s%-6s", f == 1 ? freed[row] : "", f == 1 ? size[row] : "", figure[f]
            for (column = 1; column <= columns; column++)
                printf "%10.1f", median_us(allocator[column], row, f)
            print ""
        }
        kind = freed[row] == "control" ? "noise" : "stall"
        if (median_us(ours, row, figures) / 1000 > longest[kind])
            longest[kind] = median_us(ours, row, figures) / 1000
    }
    # A stall cannot be told from noise that is itself above the target, and about as long.
    if (longest["stall"] <= 1)
        verdict = "met"
    else if (longest["noise"] > 1 && longest["stall"] <= 2 * longest["noise"])
        verdict = "NOISY"
    else
        verdict = "MISSED"
    printf "\n%-7s%6.3f  no call takes over 1 ms (in the control: %.3f)\n", verdict, longest["stall"], longest["noise"]
}
