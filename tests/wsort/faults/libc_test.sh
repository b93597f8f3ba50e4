#!/usr/bin/env bash
# wsort does not call basename, which <string.h> declares in glibc, but not in musl since 1.2.5.
source "$(dirname "$0")/../../support/check.sh"
needs nm

run 0 nm --undefined-only "$build"/obj/wsort/*/*.o
said setlocale
did_not_say basename
