#!/usr/bin/env bash
# sqlite3 gives the same results as on glibc.
source "$(dirname "$0")/drop_in.sh"

needs sqlite3

same_results sqlite3 -init /dev/null -batch :memory: "
    CREATE TABLE words AS
        WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 50000)
        SELECT i, printf('%d %.*c', i * 7919 % 10007, i % 200, 'x') AS word FROM n;
    CREATE INDEX by_word ON words (word);
    DELETE FROM words WHERE i % 3 = 0;
    VACUUM;
    SELECT i % 10, count(DISTINCT word), max(word), length(group_concat(word))
        FROM words GROUP BY 1;
    PRAGMA integrity_check;"
