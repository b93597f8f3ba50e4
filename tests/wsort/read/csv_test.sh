#!/usr/bin/env bash
# --csv and --column on small tables: their syntax, layout, names and numbers.
source "$(dirname "$0")/tables.sh"
mark='\xef\xbb\xbf'

# Quotes
gives 'city,delay\n"Reno, NV",7\nBern,120\n"Lima, PE",-3\n' \
    'city,delay\nBern,120\n"Reno, NV",7\n"Lima, PE",-3\n' --csv --column=delay:nr
gives 'id,note\n2,"b\nz"\n1,x\n3,"say ""hi"""\n' 'id,note\n1,x\n2,"b\nz"\n3,"say ""hi"""\n' --csv -k1,1n
gives '"k","n"\n"a","10"\n"b","9"\n"c","100"\n' '"k","n"\n"b","9"\n"a","10"\n"c","100"\n' --column=n:n -u
gives 'k,v\n"b",1\na,2\n"c""",3\nc",4\n' 'k,v\na,2\n"b",1\n"c""",3\n' --column=k -u
gives 'k,v\n5" nail,2\n3" nail,1\n' 'k,v\n3" nail,1\n5" nail,2\n' --column=v
gives '"a\nb",v\n2,x\n1,y\n' '"a\nb",v\n1,y\n2,x\n' --column=$'a\nb'
gives_noting 'k, v\nb, "1"\na, 2\n' 'k, v\na, 2\nb, "1"\n' '*: a quote behind a separator and a space*' --csv
refuses 'k,v\n"a\nb",1\n"c\n","d\ne,2\n' 'wsort: input: the quote that opens in line 5 never closes' --csv
refuses 'k,"v\n1,2\n' '*line 1 never closes' --csv
for action in -s -m; do
    gives_noting 'k,v\n0,"a\n""b"""\n2,"a\n1,b\n3,"c"\n' 'k,v\n0,"a\n""b"""\n2,"a\n1,b\n3,"c"\n' \
        '*:4: a quote opens here and closes amid a cell of a later line*' --csv "$action"
done
gives 'k,v\n2,"Big" Joe\n1,"a\nb"\n' 'k,v\n1,"a\nb"\n2,"Big" Joe\n' --csv

# Separators
for s in ',' ';' '\t' '|'; do
    gives "k${s}v\na${s}2\nb${s}1\n" "k${s}v\nb${s}1\na${s}2\n" --csv -k2,2
done
gives 'k:v\na:2\nb:1\n' 'k:v\nb:1\na:2\n' --column=v -t:
gives 'k,l\tv\na,a\t2\nb,b\t1\n' 'k,l\tv\nb,b\t1\na,a\t2\n' --csv -k2,2 -t '\t'
gives 'sep=;\nk,l;v\na,a;2\nb,b;1\n' 'sep=;\nk,l;v\nb,b;1\na,a;2\n' --csv -k2,2
refuses 'k,l;v\na,a;2\n' '*could be the comma or the semicolon; name it with -t' --csv -k2,2
gives_noting 'k;v\nb;1\na;2\n' 'k;v\na;2\nb;1\n' '*seem to have the semicolon' --csv -t,
wide=$(printf %0300000d 0)
gives "$wide;v\na;2\nb;1\n" "$wide;v\nb;1\na;2\n" --csv -k2,2

# Headers and names
gives 'z,z\nb,1\na,2\n' 'a,2\nb,1\nz,z\n' --csv --header=0
gives '"T\nt"\nk,v\nb,1\na,2\n' '"T\nt"\nk,v\na,2\nb,1\n' --column=k --header=2
gives 'Stock, March\n\nitem,n\nnut,30\nbolt,4\n' 'Stock, March\n\nitem,n\nbolt,4\nnut,30\n' --column=n:n
gives_noting 'T\n\nk,v\na,1\n' 'T\n\na,1\nk,v\n' '*looks like a title; --header=3 *' --csv
gives 'a,A\n1,2\n2,1\n' 'a,A\n2,1\n1,2\n' --column=A
gives 'k, Size \na,2\nb,1\n' 'k, Size \nb,1\na,2\n' --column=size
gives 'k,v\na,1\nb,2\na,3\n' 'k,v\na,3\na,1\nb,2\n' --column=k --column=v:nr
gives 'k,t:s\na,2\nb,1\n' 'k,t:s\nb,1\na,2\n' --column=t:s
gives 'geo,geo:id\na,2\nb,1\n' 'geo,geo:id\nb,1\na,2\n' --column=geo:id:
refuses 'geo,geo:id\na,2\n' '*put a colon behind it' --column=geo:id
refuses 'k,v\na,1\n' "*no column is named 'w'; the names are 'k', 'v'" --column=w
refuses 'v,v\na,1\n' "*several columns are named 'v'*the names are 'v', 'v'" --column=v
refuses 'k\n' '*--header=0 use -k' --column=k --header=0
refuses 'k\n' '*cannot be combined with -z' --csv -z
gives '' '' --column=k
gives 'k,v' 'k,v\n' --column=k
gives 'SEP=;\nk;v\nb;1\na;2\n' 'SEP=;\nk;v\na;2\nb;1\n' --csv
gives 'k,\xc2\xa0v\xc2\xa0\na,2\nb,1\n' 'k,\xc2\xa0v\xc2\xa0\nb,1\na,2\n' --column=v
gives_noting 'T,\nk,v\na,1\n' 'T,\na,1\nk,v\n' '*looks like a title; --header=2 *' --csv
gives ',v\nb,1\na,2\n' ',v\na,2\nb,1\n' --csv
gives_noting 'k,v\nb,1\na,2\n' 'k,v\nb,1\n' '*starts at cell 3, but its first rows have only 2' --csv -k3,3 -u
run 2 wsort --column=k <<<$'By,Bo\nDay,today\nk,v\na,1'
[[ $output == *'give --header=3'* ]] || fail "--header is not named"

# Numbers
gives 'k,n,v\na,10,x\nb,9,y\n' 'k,n,v\nb,9,y\na,10,x\n' --csv -k2n
gives 'n,v\n10,x\n9,y\n' 'n,v\n9,y\n10,x\n' --csv -n
gives 'k;Preis\nA;1,5\nB;1.200,25\nC;1,05\nD;1.100\n' 'k;Preis\nC;1,05\nA;1,5\nD;1.100\nB;1.200,25\n' --column=Preis:n
gives 'v\n"1,200"\n2.5\n1 100\n' 'v\n2.5\n1 100\n"1,200"\n' --column=v:n
gives_noting 'v\n"1,200"\n3\n' 'v\n3\n"1,200"\n' "*:2: '1,200' in column 'v' could be read in two ways*" --column=v:n
mixed='k,v\na,\nb,1e3\nc,n/a\nd,-2\ne,+5\nf,0\n'
gives 'v;w\n1.000;1,5\n999;2\n' 'v;w\n999;2\n1.000;1,5\n' --column=v:n
gives_noting 'v;day\n999;1.2\n1.000;24.12\n' 'v;day\n1.000;24.12\n999;1.2\n' '*in two ways*' --column=v:n
no_number="*:4: 'n/a' in column 'v' is no number*"
gives_noting "$mixed" 'k,v\nd,-2\nf,0\ne,+5\nb,1e3\na,\nc,n/a\n' "$no_number" --column=v:n
gives_noting "$mixed" 'k,v\nb,1e3\ne,+5\nf,0\nd,-2\na,\nc,n/a\n' "$no_number" --column=v:nr
gives_noting "$mixed" 'k,v\nd,-2\nf,0\ne,+5\nb,1e3\nc,n/a\na,\n' "$no_number" --column=v:n -u
for letter in g h; do
    gives_noting 'k;v\na;1,5\nb;1,25\n' 'k;v\na;1,5\n' "*:2: '1,5' *in part by $letter; n reads*" --column=v:$letter -u
    gives 'k;v\na; 2.5 \nb;-1\n' 'k;v\nb;-1\na; 2.5 \n' --column=v:$letter
    gives_noting 'k,v\na,1\nb,n/a\nc,tbd\n' 'k,v\nb,n/a\na,1\n' "*:3: 'n/a' *no number to $letter*-u*" --column=v:$letter -u
done
gives 'v\n+1\n-inf\n.5\n\n' 'v\n\n-inf\n.5\n+1\n' --column=v:g
gives 'v\n1M\n2K\n0\n' 'v\n0\n2K\n1M\n' --column=v:h
gives_noting 'v\n1\n+5\n' 'v\n+5\n1\n' "*'+5' *tie with 0*" --column=v:h

# Bytes
gives "${mark}id,v\r\n2,b\r\n1,a" "${mark}id,v\r\n1,a\r\n2,b\r\n" --column=id:n
gives 'k,v\rb,"1\n2"\ra,2' 'k,v\ra,2\rb,"1\n2"\r' --csv
gives 'k:v\rb:"1\n2"\ra:2\r' 'k:v\ra:2\rb:"1\n2"\r' --csv -t:
gives 'k\r,l\r,v\r\nb\r,1\r,1\r\na\r,2\r,2\r\n' 'k\r,l\r,v\r\na\r,2\r,2\r\nb\r,1\r,1\r\n' --csv
gives 'k,v\nb,1\r\n\na,2\n' 'k,v\n\na,2\nb,1\r\n' --csv
gives '\xff\xfek\0\n\0b\0\n\0a\0\n\0' 'k\na\nb\n' --column=k
writes 'k,v\na,2\nb,1\n' '' --column=k < <(printf 'k,v\nb,1\na,2\n' | gzip)

# Counts
gives 'k,v\r\nb,1\r\n"a,",2\r\nb,3\r\n' 'k,count\r\n"a,",1\r\nb,2\r\n' --column=k --count
gives 'k;v\nb;1\na;2\nb;3\n' 'k;count\nb;2\na;1\n' --column=k --by-count
ragged='id,v,w\n2,a\n3,"b,c"\n4,d,e\n5\n'
for key in 2,3 2 2,9; do
    gives "$ragged" 'v,w,count\n,,1\na,,1\n"b,c",,1\nd,e,1\n' --csv -k$key --count
done
gives "$ragged" 'id,v,w,count\n2,a,,1\n3,"b,c",,1\n4,d,e,1\n5,,,1\n' --csv --count
gives 'id,v,w\r\n5\r\n' 'id,v,w,count\r\n5,,,1\r\n' --csv -k1,2 -k3,3 --by-count

# Checks, and several inputs
printf 'k,v\n"b\n",1\na,2\n' >unsorted
run 1 wsort -c --column=k unsorted
says 'wsort: unsorted:4: disorder: a,2'
printf 'k,v\na,1\nc,1\n' >first
printf 'K,"v"\nb,2\nc,2\n' >second
printf 'v,k\n2,b\n' >swapped
for merge in -s -m; do
    writes 'k,v\na,1\nb,2\nc,1\nc,2\n' '' --column=k "$merge" first second
    run 2 wsort --column=k "$merge" first swapped
    says "wsort: swapped: its header does not have the first input's columns*"
done
writes 'k,v\na,1\n' '' --column=k --without=second first
printf 'k,v\rb,"1\n2"\r' >returns
run 2 wsort --csv first returns
says "wsort: returns: its rows end in CR, and the first input's in LF*"
run 2 wsort --csv returns first
says "wsort: first: its rows end in LF, and the first input's in CR*"
writes 'k,v\rb,"1\n2"\r' '' --csv returns <(printf k,v)
writes 'a,1\nb;2\nc,1\nk,v\n' '*lack the separator of the first input*semicolon' \
    --csv --header=0 first <(echo 'b;2')

# What is read beyond a long header keeps its order.
{ printf '%03000000d\n' 0 && seq 1500000 | cut -b 1; } >long
run 0 wsort --csv -s -k2,2 -o result long
run 0 cmp result long

# -C answers by its status alone.
while read -r text flags; do
    printf %b "$text" >input
    read -ra flags <<<"$flags"
    run 0 wsort -c --csv "${flags[@]}" input
    says 'wsort: input: *'
    run 0 wsort -C --csv "${flags[@]}" input
    says ''
done <<'END'
k;v\na;1\nb;2\n -t,
k,v\na,1\nb,2\n -k5
k,v\na,\x20"1"\nb,2\n -k1
Title\na,v\nb,1\nc,2\n -k1
END

# In a key of several cells, a missing last cell equals an empty one.
gives 'a,b,c\n1,x,\n2,x\n3,x,""\n4,w\n' 'a,b,c\n4,w\n1,x,\n2,x\n3,x,""\n' --csv --header -s -k2,3
gives 'a,b,c\n1,x,\n2,x\n3,x,""\n' 'a,b,c\n1,x,\n' --csv --header -u -k2
