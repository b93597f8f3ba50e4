#!/usr/bin/env bash
# The verdicts of wsort's benchmark, on made-up readings at either side of each limit.
# shellcheck disable=SC2034 # the sourced files read the variables
source "$(dirname "$0")/../support/check.sh"
# shellcheck source=scripts/contest/format.sh
source "$top/scripts/contest/format.sh"
# shellcheck source=bench/wsort/cases.sh
source "$top/bench/wsort/cases.sh"
# shellcheck source=bench/wsort/targets.sh
source "$top/bench/wsort/targets.sh"
# shellcheck source=bench/wsort/report.sh
source "$top/bench/wsort/report.sh"
declare -A micros=() peak=() bytes=([dict]=$((100 * MB)) [huge:memory]=$((8000 * MB)) [long]=1024000)

# turns_at TABLE KEY LAST_GOOD TEXT: the target is met at that reading, and missed at one more.
turns_at() {
    local -n table=$1
    table["$2"]=$3
    output=$(target_rows long | grep -F "$4")
    matches "$output" ^met
    table["$2"]=$(($3 + 1))
    output=$(target_rows long | grep -F "$4")
    matches "$output" ^MISSED
}

equal "$(target_rows)" ''
micros=(['dict:core2 sort']=2000000 ['text:core2 sort']=3000000 ['text:core2 wsort']=100000)
turns_at micros 'dict:core2 wsort' 100000 'dict:core2 + text:core2'
micros=(['dict wsort']=100000)
turns_at micros 'huge:memory wsort' 10807999 "a byte's cost at 8000 MB" # in whole picoseconds
micros=(['log sort']=15000 ['log read']=1)
turns_at micros 'log wsort' 1000 log:
micros=(['log sort']=1 ['log read']=1000)
turns_at micros 'log wsort' 5000 log:
micros=(['dict:means 1']=100000)
turns_at micros 'dict:means serial' 2999 serial
turns_at peak 'long wsort' $((1150 + 32768)) 'peak memory'
peak=(['giant:collate sort']=1000)
turns_at peak 'giant:collate wsort' 1000 giant:collate
for target in {dict,text,cyrillic,urls,csv}:collate=12 log:{collate,field}=8 giant:collate=1 \
    three-lines:pipe=1; do
    micros=(["${target%=*} sort"]=$((1000 * ${target#*=})))
    turns_at micros "${target%=*} wsort" 1000 "${target%=*}: at least"
done
for target in sorted=500 reversed=600 joined=800 sorted:check=200 sorted:merge=700 dict:pipe=1600; do
    micros=(["${target%=*} base"]=1000)
    turns_at micros "${target%=*} wsort" "${target#*=}" "${target%=*}: at most"
done
micros=(['csv:two-keys sort']=8000 ['text:without sort']=10000)
turns_at micros 'csv:two-keys wsort' 1000 'csv:two-keys: at least'
turns_at micros 'text:without wsort' 1000 text:without
bytes[csv:two-keys]=1024000
turns_at peak 'csv:two-keys wsort' $((1600 + 32768)) 'csv:two-keys: peak'
micros=(['table:columns wsort']=1000)
turns_at micros 'quoted-table:columns wsort' 1500 'quoted cells'
micros=(['quoted-table:columns duckdb']=3000)
turns_at micros 'quoted-table:columns wsort' 1000 DuckDB

# The second rival ran on dict and text, but not on paths.
micros=(['dict wsort']=1000 ['dict wsort@1']=3000 ['text wsort']=4000 ['text wsort@1']=3000
    ['paths wsort']=1000 ['paths wsort@0']=1000)
equal "$(rival_rows 1 dict text paths | cut -f 1,4 | xargs)" \
    'case ratio dict 3.00 text 0.75 dict + text 1.20'
