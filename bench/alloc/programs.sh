# shellcheck shell=bash
# shellcheck disable=SC2034 # run.sh reads PROGRAMS and COMMAND
# The real programs among the workloads. Each prepare_NAME sets COMMAND, and may write the
# command's standard input to the file INPUT.

PROGRAMS=(python perl jq sqlite gcc lua ruby gawk xmllint clang-format perl-threads)

# use_program NAME PACKAGE ARGUMENT...: Debian's own build, not whichever comes first in PATH.
use_program() {
    local path
    path=$("$ROOT/scripts/need.sh" --file "/usr/bin/$1" "$2") || exit 2
    COMMAND=("$path" "${@:3}")
}

prepare_python() {
    export PYTHONMALLOC=malloc PYTHONHASHSEED=0
    use_program python3 python3 -S -c '
import json
def tree(depth):
    return [tree(depth - 1), tree(depth - 1)] if depth else str(depth)
total = 0
for turn in range(3):
    rows = [{"id": i, "name": "row %d" % (i * 7919 % 10007), "tags": [str(i)] * (i % 5)}
            for i in range(15000)]
    rows = sorted(json.loads(json.dumps(rows)), key=lambda row: row["name"])
    total += len(" ".join(row["name"] for row in rows).split()) + len(repr(tree(14)))
print(total)'
}

prepare_perl() {
    export PERL_HASH_SEED=0
    # shellcheck disable=SC2016 # Perl's variables
    use_program perl perl-base -e '
my $total = 0;
for my $turn (1 .. 2) {
    my %rows;
    $rows{"key" . $_ * 7919 % 100003} = {id => $_, words => [split / /, "a bc $_ " x ($_ % 4 + 1)]}
        for 1 .. 15000;
    $total += length join ",", map { "@{$rows{$_}{words}}" } sort keys %rows;
}
print "$total\n";'
}

prepare_jq() {
    use_program jq jq -n '
[range(15000) | {id: ., name: "row \(. * 7919 % 1009)", tags: [range(. % 5) | tostring]}]
| tojson | fromjson | group_by(.name) | map(map(.tags + [.name] | join(",")) | add | length) | add'
}

prepare_sqlite() {
    use_program sqlite3 sqlite3 -batch -init /dev/null :memory: "
CREATE TABLE t(id INTEGER PRIMARY KEY, name TEXT, body TEXT);
CREATE INDEX by_name ON t(name);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 40000)
INSERT INTO t SELECT i, 'name' || (i * 7919 % 5003), printf('%.*c', i % 300, 'x') || hex(i) FROM n;
UPDATE t SET body = replace(upper(body), '3', name) WHERE id % 3 = 0;
DELETE FROM t WHERE id % 5 = 0;
SELECT count(*), sum(length(joined)) FROM (SELECT group_concat(body) joined FROM t GROUP BY name);"
}

prepare_gcc() {
    local i
    for ((i = 1; i <= 20; i++)); do
        echo "int f$i(int *a, int n) { int s = $i;
              for (int i = 0; i < n; i++) for (int j = i; j < n; j += $i)
                  if (a[i] > a[j]) { int t = a[i]; a[i] = a[j]; a[j] = t; } else s += a[j] % ($i + 2);
              return s; }"
    done >"$INPUT"
    use_program gcc gcc -O2 -S -x c -o - -
}

prepare_lua() {
    use_program lua5.4 lua5.4 -e '
local function tree(depth)
    return depth == 0 and {} or {tree(depth - 1), tree(depth - 1)}
end
local total = 0
for turn = 1, 12 do
    local rows, names = {}, {}
    for i = 1, 15000 do
        rows[i] = {id = i, name = ("row %d"):format(i * 7919 % 10007), tags = {("t"):rep(i % 70)}}
    end
    for i, row in ipairs(rows) do names[i] = row.name:upper() .. row.tags[1] end
    total = total + #table.concat(names, " ") + #tree(15)
end
print(total)'
}

prepare_ruby() {
    use_program ruby ruby --disable-gems -e '
total = 0
3.times do
  rows = (1..15000).map { |i| {id: i, text: "row #{i * 7919 % 1009} " * (i % 9 + 1), tags: [i] * (i % 12)} }
  groups = Marshal.load(Marshal.dump(rows)).group_by { |row| row[:text].split[1] }
  total += groups.sum { |_, group| group.map { |row| row[:text].upcase }.join(",").size }
end
puts total'
}

prepare_gawk() {
    seq 80000 >"$INPUT"
    # shellcheck disable=SC2016 # awk's fields
    use_program gawk gawk '
{
    count = split("get /page/" $1 * 7919 % 20011 " from host" $1 % 251 " took " $1 % 97, word)
    visits[word[4]][word[2]] = toupper(word[1]) " " word[count]
    trail[word[2]] = trail[word[2]] " " word[4]
}
END {
    for (page in trail) total += gsub(/host/, "h", trail[page]) + length(trail[page])
    for (host in visits) total += length(visits[host])
    print total
}'
}

prepare_xmllint() {
    {
        echo '<rows>'
        seq 55000 | sed 's|.*|<row id="r&" kind="plain"><name>row &</name><tag n="&"/>text &</row>|'
        echo '</rows>'
    } >"$INPUT"
    use_program xmllint libxml2-utils --xpath 'count(//row[contains(concat(name, @id), "77")])' -
}

prepare_clang-format() {
    local i
    for ((i = 1; i <= 500; i++)); do
        echo "template <class T> int f$i(std::vector<T> &a, int n) { for (auto &x : a) if (x > n)" \
            "{ n += combine(x.first, lookup(a, n * $i, \"key\"), [&](int y) { return y + n; }); }" \
            "return n; }"
    done >"$INPUT"
    use_program clang-format clang-format --style=LLVM
}

prepare_perl-threads() {
    export PERL_HASH_SEED=0
    # shellcheck disable=SC2016 # Perl's variables
    use_program perl perl -Mthreads -e '
sub index_lines {
    my %places;
    for my $line (1 .. 30000) {
        push @{$places{$_}}, {line => $line} for split / /, "w" . $line * 7919 % 5003 . " x$line the";
    }
    return [map { "$_:" . @{$places{$_}} } sort keys %places];
}
my @threads = map { threads->create(\&index_lines) } 1 .. 2;
print length(join ",", @{$_->join}), "\n" for @threads;'
}
