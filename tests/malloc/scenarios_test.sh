#!/usr/bin/env bash
# The functions, the life of a process and the checks, in each way of using the drop-in.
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
    play "$way" functions life
    [[ $way == static ]] || play "$way" dynamic
done

play preloaded misuse
play static misuse
