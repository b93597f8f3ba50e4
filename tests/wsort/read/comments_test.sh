#!/usr/bin/env bash
# --comments keeps leading comments on top, and without it a note tells when they move.
source "$(dirname "$0")/tables.sh"

top_lines='##fileformat=VCFv4.2\n##contig=<ID=chr2>\n#CHROM\tPOS\n'
vcf="${top_lines}chr10\t5\nchr2\t70\nchr2\t8\n"
rows='chr2\t8\nchr2\t70\nchr10\t5\n'
gives "$vcf" "$top_lines$rows" --comments -k1,1V -k2,2n
gives "$vcf" "$top_lines$rows" --comments=## --column='#CHROM:V' --column=POS:n
gives '@SQ\n@HD\n1\n0\n' '@SQ\n@HD\n0\n1\n' --comments=@
long=$(printf %0200d 0)
gives "#z\nb\n\n#a\n$long" "#z\n\n#a\n$long\nb\n" --comments
gives '#z\nz\nb\na\n' '#z\nz\na\nb\n' --comments --header
gives '#z\n#a' '#z\n#a\n' --comments
refuses 'a\n' '*--comments*' --comments=

printf '##a\n#C\n1\n3\n' >first
printf '##a\n##b\n#C\n2\n' >second
for merge in -s -m; do
    writes '##a\n#C\n1\n1\n3\n3\n' '' --comments "$merge" first first
    writes '##a\n##b\n#C\n1\n2\n3\n' 'wsort: second: 1 of its comments is new*' --comments "$merge" first second
done

gives_noting '##z\n#C\nb\na\n' 'b\na\n#C\n##z\n' '*; --comments keeps them on top' -r
gives_noting '@HD\tVN\n1\n' '1\n@HD\tVN\n' '*; --comments=@ keeps them on top'
gives '##z\n#C\nb\na\n' '##z\n#C\na\nb\n'
gives '##z\n#C\nb\na\n' 'b\na\n#C\n##z\n' -r --lines
gives '#tag\nb\n' 'b\n#tag\n' -r
gives '#####\nb\n' 'b\n#####\n' -r
