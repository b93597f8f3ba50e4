#!/usr/bin/env bash
# Today's wsort and heapview pass the release's tests of their flags, outputs and exit statuses.
source "$(dirname "$0")/release.sh"

read -ra liburing <<<"$(found liburing cflags)"
link_suite commands "${liburing[@]}" -DWSORT_VERSION="\"${VERSION:?}\"" \
    "$release"/tests/wsort/{example,lists,{cli,flags,peer,report,saved}_test}.c \
    "$release/tests/heapview/heapview_test.c"
BUILD=$build run 0 ./commands
