# shellcheck shell=bash
# Numbers and tables as text.

# decimal NUMERATOR DENOMINATOR PLACES: prints the quotient, rounded.
decimal() {
    local scale=$((10 ** $3))
    local scaled=$(((2 * $1 * scale + $2) / (2 * $2)))
    printf '%d.%0*d\n' $((scaled / scale)) "$3" $((scaled % scale))
}

# counted NUMBER NOUN
counted() {
    if (($1 == 1)); then echo "$1 $2"; else echo "$1 ${2}s"; fi
}

# Makes any text fit for one cell of a table.
printable() {
    printf '%s\n' "${1//[[:cntrl:]]/?}"
}

# print_table ALIGNMENTS: lines up the tab-separated rows of standard input. ALIGNMENTS has an l or
# an r for each column; further columns go to the right.
print_table() {
    local rows row cells widths=() i line cell
    mapfile -t rows
    for row in "${rows[@]}"; do
        IFS=$'\t' read -r -a cells <<<"$row"
        for i in "${!cells[@]}"; do
            ((${#cells[i]} <= ${widths[i]:-0})) || widths[i]=${#cells[i]}
        done
    done
    for row in "${rows[@]}"; do
        IFS=$'\t' read -r -a cells <<<"$row"
        line=
        for i in "${!cells[@]}"; do
            if [[ ${1:i:1} == l ]]; then
                printf -v cell '%-*s' "${widths[i]}" "${cells[i]}"
            else
                printf -v cell '%*s' "${widths[i]}" "${cells[i]}"
            fi
            line+="  $cell"
        done
        printf '%s\n' "${line%"${line##*[! ]}"}"
    done
}
