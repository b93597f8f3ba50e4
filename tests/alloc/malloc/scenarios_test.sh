#!/usr/bin/env bash
# The functions, the life of a process and the checks, with the drop-in preloaded and linked.
source "$(dirname "$0")/drop_in.sh"

link_scenarios glibc
play glibc functions

cat >plugin.c <<'END'
#include <stdlib.h>
#include <string.h>

static _Thread_local char buffer[10000]; /* the dynamic linker allocates this */
static char *word;

__attribute__((constructor)) static void load(void) { word = strdup("hello"); }
__attribute__((destructor)) static void unload(void) { free(word); }
char *greet(void) { return strdup(strcpy(buffer, word)); }
END
run 0 "${cc[@]}" -shared -fPIC plugin.c -o plugin.so

for way in "${ways[@]}"; do
    link_scenarios "$way"
    play "$way" life
    [[ $way == static ]] || play "$way" dynamic
done

# The other two ways hold the same code as these.
play preloaded functions misuse
play static functions misuse
