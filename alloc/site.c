#include "site.h"

#include "say.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <link.h>
#include <stdint.h>
#include <unistd.h>

#pragma weak dladdr /* before glibc 2.34 it is in libdl, which a program need not link */

struct site {
    uintptr_t address;
    const char *module; /* empty for the program itself */
    size_t offset;      /* the address as the module's file has it */
};

/* Unlike dladdr, this knows static programs too, and those at a fixed address. */
static int find_module(struct dl_phdr_info *module, size_t size, void *context)
{
    (void)size;
    struct site *site = context;
    size_t offset = site->address - module->dlpi_addr;
    for (size_t i = 0; i < module->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && offset - segment->p_vaddr < segment->p_memsz) {
            site->module = module->dlpi_name;
            site->offset = offset;
            return 1;
        }
    }
    return 0;
}

void alloc_site_say(int fd, const char *event, const void *caller)
{
    int saved = errno;
    const char *call = (const char *)caller - 1; /* the return address may be on the next line */
    struct site site = {(uintptr_t)call, "(unloaded)", (uintptr_t)call};
    dl_iterate_phdr(find_module, &site);

    char path[PATH_MAX] = "";
    if (!*site.module)
        site.module =
            readlink("/proc/self/exe", path, sizeof path - 1) > 0 ? path : program_invocation_name;
    Dl_info info;
    if (dladdr && dladdr(call, &info) && info.dli_sname)
        alloc_say(fd, "    %s at %s+0x%zx (%s)\n", event, site.module, site.offset, info.dli_sname);
    else
        alloc_say(fd, "    %s at %s+0x%zx\n", event, site.module, site.offset);
    errno = saved;
}
