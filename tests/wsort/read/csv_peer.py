"""csv_peer.py WSORT SEED...: holds wsort against Python's reading of one table for each seed."""

import csv
import io
import random
import re
import subprocess
import sys
from collections import Counter, namedtuple
from decimal import Decimal

CHUNK = 128 << 10
SPILLING_SEED = 0
EXPECTED_NOTE = re.compile(b"is no number|a separator and a space|saves no memory")

Row = namedtuple("Row", "raw text number")


class Table:
    """Has the columns pad, text and number. Strings hold bytes, as Latin-1."""

    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        self.separator = pick.choice(",;\t|")
        self.end = pick.choice(["\n", "\r\n", "\r"])
        self.point, self.groups = pick.choice([".,", ",.", ", ", ".'"])
        self.mark = pick.choice(["", "\xef\xbb\xbf"])
        self.header = self.join(["pad", "text", "number"]) + self.end
        # The first row shows the decimal mark, which settles cells such as 1,200.
        self.rows = [self.row("", ("0" + self.point + "5", Decimal("0.5")))]
        if seed == SPILLING_SEED:
            self.rows += [self.row(self.text(40) * 20) for _ in range(300)] * 80
            pick.shuffle(self.rows)
        elif seed % 4 == 0:
            self.cross_chunks()
        self.rows += [self.row(self.text(70)) for _ in range(pick.choice([1, 10, 300]))]

    def cross_chunks(self):
        """Ends a long cell near each multiple of a chunk's size, so that syntax lies across it."""
        for edge in (CHUNK // 4, CHUNK, 3 * CHUNK // 2, 2 * CHUNK, 5 * CHUNK // 2, 3 * CHUNK):
            room = edge - len(self.file(self.rows)) - self.random.randrange(24)
            self.rows.append(self.row(("a\nb" * room)[:room] + self.text(8)))

    def text(self, longest):
        return "".join(self.random.choices('aab \xe4,;\t|""\r\n', k=self.random.randrange(longest)))

    def number(self):
        """Returns a cell and its value, which is None if it is no number."""
        pick = self.random
        if pick.random() < 0.1:
            return pick.choice(["", "n/a", "-", "1x"]), None
        value = Decimal(pick.randrange(10 ** pick.choice([1, 4, 7, 25]))).scaleb(-pick.randrange(5))
        cell = format(value, pick.choice(["f", ",f", "e", "E"]))
        cell = cell.translate({ord("."): self.point, ord(","): self.groups})
        sign = pick.choice(["", "", "-", "+"])
        return sign + cell, -value if sign == "-" else value

    def quote(self, cell):
        needs_quotes = cell[:1] == '"' or set(cell) & {self.separator, "\r", "\n"}
        if needs_quotes or self.random.random() < 0.3:
            return '"' + cell.replace('"', '""') + '"'
        return cell

    def join(self, cells):
        return self.separator.join(map(self.quote, cells))

    def read(self, text):
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=self.separator))

    def row(self, pad, number=None):
        cell, value = number or self.number()
        raw = self.join([pad, self.text(4), cell]) + self.end
        [[_, text, cell]] = self.read(raw)
        return Row(raw, text, cell if value is None else value)

    def file(self, rows):
        return self.mark + self.header + "".join(row.raw for row in rows)

    def swapped(self, text):
        """Where rows end in CR, it and LF trade places in the order too."""
        return text.translate({10: 13, 13: 10}) if self.end == "\r" else text


def firsts(rows, key):
    found = {}
    for row in rows:
        found.setdefault(key(row), row)
    return list(found.values())


def save(name, text):
    with open(name, "w", encoding="latin-1", newline="") as file:
        file.write(text)
    return name


def check(program, seed):
    table = Table(seed)
    rows, pick = table.rows, table.random
    whole = table.file(rows)
    save("table", whole.removesuffix(table.end) if pick.random() < 0.3 else whole)
    means = ["-S8M", "-T."] if seed == SPILLING_SEED else []

    def wsort(*arguments, status=0):
        command = [program, *means, *arguments]
        if arguments[-1] == "table" and pick.random() < 0.5:
            command = ["sh", "-c", 'cat table | "$@"', "sh", *command[:-1]]
        done = subprocess.run(command, capture_output=True, check=False)
        notes = [line for line in done.stderr.splitlines() if not EXPECTED_NOTE.search(line)]
        if done.returncode != status or len(notes) != status:
            sys.exit(f"seed {seed}: status {done.returncode} from {command}: {done.stderr}")
        return done.stdout.decode("latin-1")

    def expect(wanted, *arguments):
        if wsort(*arguments) != table.file(wanted):
            sys.exit(f"seed {seed}: wrong output from {arguments}")

    def text(row):
        return table.swapped(row.text)

    def number(sign):
        return lambda row: (1, 0) if isinstance(row.number, str) else (0, sign * row.number)

    by_bytes = sorted(rows, key=lambda row: table.swapped(row.raw)[:-1])
    by_text = sorted(by_bytes, key=text)
    stable = sorted(rows, key=text)
    expect(by_text, "--column=text", "table")
    expect(by_text[::-1], "--column=text", "-r", "table")
    expect(stable, "--csv", "-t", table.separator, "-k2,2", "-s", "table")
    expect(firsts(stable, text), "--column=text", "-u", "table")
    expect(firsts(rows, text), "--column=text", "-u", "--keep-order", "table")
    expect(sorted(by_text, key=number(1)), "--column=number:n", "--column=text", "table")
    expect(sorted(rows, key=number(-1)), "--column=number:nr", "-s", "table")

    counts = Counter(row.text for row in rows)
    repeated = [row for row in firsts(stable, text) if counts[row.text] > 1]
    expect(repeated, "--column=text", "--repeated", "table")
    known = {row.text for row in rows[::7]}
    without = "--without=" + save("known", table.file(rows[::7]))
    expect([row for row in by_text if row.text not in known], "--column=text", without, "table")
    counted = [[row.text, str(counts[row.text])] for row in firsts(stable, text)]
    by_count = sorted(counted, key=lambda pair: -int(pair[1]))
    for flag, wanted in ("--count", counted), ("--by-count", by_count):
        written = wsort("--column=text", flag, "table").removeprefix(table.mark)
        if table.read(written) != [["text", "count"], *wanted]:
            sys.exit(f"seed {seed}: wrong output from {flag}")

    halves = [save(f"half{i}", table.file(by_text[i::2])) for i in (0, 1)]
    expect(by_text, "--column=text", "-m", *halves)
    wsort("--column=text", "-c", halves[0])
    wsort("--column=text", "-c", "table", status=int(rows != by_text))


csv.field_size_limit(4 * CHUNK)
for argument in sys.argv[2:]:
    check(sys.argv[1], int(argument))
