#!/usr/bin/env bash
# perl gives the same results as on glibc.
source "$(dirname "$0")/drop_in.sh"

needs perl

cat >work.pl <<'END'
my (%table, $text);
$table{$_ * 7919 % 100003} = [('x' x ($_ % 300)) x 2] for 1 .. 50000;
delete $table{$_} for grep { $_ % 3 == 0 } keys %table;
$text .= "$_ @{$table{$_}}\n" for sort keys %table;
$text =~ s/x{100}/y/g;
print length $text, ' ', unpack('%32C*', $text), "\n";
END
same_results perl work.pl
