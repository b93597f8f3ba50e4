#!/usr/bin/env bash
# What the manual says of RTLD_DEEPBIND.
source "$(dirname "$0")/drop_in.sh"

cat >plugin.c <<'END'
#include <stdlib.h>
#include <string.h>
void *make(void) { return malloc(100); }
void *copy(void) { return strdup("word"); }
END

cat >host.c <<'END'
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>
int main(int argc, char **argv)
{
    void *plugin = dlopen(argv[1], RTLD_NOW | RTLD_DEEPBIND);
    free(((void *(*)(void))dlsym(plugin, argv[argc - 1]))());
    return 0;
}
END
run 0 "${cc[@]}" -shared -fPIC plugin.c -o plain.so
link_program shared "${cc[@]}" -shared -fPIC plugin.c
mv shared linked.so

for way in preloaded shared; do
    link_program "$way" "${cc[@]}" host.c -ldl
    run 134 launch "$way" ./plain.so make
    said 'liballoc: pointer that this arena never gave out'
    run 0 launch "$way" ./plain.so copy
    run 0 launch "$way" ./linked.so make
done
