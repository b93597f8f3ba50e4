/*
 * This does dladdr's work, for dladdr takes the lock that dlopen holds while constructors run, and
 * one of those may be waiting for us. dl_iterate_phdr takes another, which no constructor runs
 * under. It also knows static programs, and keeps a module loaded while we read it.
 */
#include "debug/site.h"

#include "base/base.h"
#include "base/message.h"

#include <errno.h>
#include <limits.h>
#include <link.h>
#include <unistd.h>

typedef struct dl_phdr_info module_info;

/* Here and below, an offset is an address as the module's file has it. */
static bool module_contains(const module_info *module, size_t offset)
{
    for (size_t i = 0; i < module->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && offset - segment->p_vaddr < segment->p_memsz)
            return true;
    }
    return false;
}

/* The table that the dynamic section lists under `tag`, or NULL. Some loaders relocate these. */
static const void *module_table(const module_info *module, long tag)
{
    const ElfW(Dyn) *entry = NULL;
    for (size_t i = 0; i < module->dlpi_phnum; i++)
        if (module->dlpi_phdr[i].p_type == PT_DYNAMIC)
            entry = (const void *)(module->dlpi_addr + module->dlpi_phdr[i].p_vaddr);
    for (; entry && entry->d_tag != DT_NULL; entry++) {
        if (entry->d_tag == tag) {
            uintptr_t table = entry->d_un.d_ptr;
            bool relocated = module_contains(module, table - module->dlpi_addr);
            return (const void *)(relocated ? table : module->dlpi_addr + table);
        }
    }
    return NULL;
}

/* Only the hash tables tell. In GNU's, the last symbol ends the chain of the highest bucket. */
static size_t symbol_count(const module_info *module)
{
    const struct {
        uint32_t buckets, first_hashed, filter_words, filter_shift;
        uintptr_t filter[];
    } *gnu = module_table(module, DT_GNU_HASH);
    if (!gnu) {
        const Elf_Symndx *classic = module_table(module, DT_HASH);
        return classic ? classic[1] : 0;
    }
    const uint32_t *buckets = (const uint32_t *)(gnu->filter + gnu->filter_words);
    const uint32_t *chains = buckets + gnu->buckets;
    size_t last = 0;
    for (size_t i = 0; i < gnu->buckets; i++)
        last = max_size(last, buckets[i]);
    if (last == 0)
        return 0;
    while (!(chains[last - gnu->first_hashed] & 1))
        last++;
    return last + 1;
}

/* The name of the exported function around `offset`, or NULL. */
static const char *function_at(const module_info *module, size_t offset)
{
    const ElfW(Sym) *symbol = module_table(module, DT_SYMTAB);
    const char *names = module_table(module, DT_STRTAB);
    for (size_t left = symbol && names ? symbol_count(module) : 0; left > 0; left--, symbol++)
        if (ELF32_ST_TYPE(symbol->st_info) == STT_FUNC && symbol->st_shndx != SHN_UNDEF &&
            offset - symbol->st_value < symbol->st_size)
            return names + symbol->st_name;
    return NULL;
}

struct site {
    int fd;
    const char *event;
    uintptr_t address;
};

static int print_if_inside(module_info *module, size_t size, void *context)
{
    (void)size;
    const struct site *site = context;
    size_t offset = site->address - module->dlpi_addr;
    if (!module_contains(module, offset))
        return false;

    char own[PATH_MAX] = "";
    const char *path = module->dlpi_name; /* empty for the program itself */
    if (!*path)
        path = readlink("/proc/self/exe", own, sizeof own - 1) > 0 ? own : program_invocation_name;
    const char *function = function_at(module, offset);
    if (function)
        alloc_message(site->fd, "    %s at %s+0x%zx (%s)\n", site->event, path, offset, function);
    else
        alloc_message(site->fd, "    %s at %s+0x%zx\n", site->event, path, offset);
    return true;
}

void alloc_site_print(int fd, const char *event, const void *caller)
{
    int saved = errno;
    /* The return address may be on the next line. */
    struct site site = {fd, event, (uintptr_t)caller - 1};
    if (!dl_iterate_phdr(print_if_inside, &site))
        alloc_message(fd, "    %s at (unloaded)+0x%zx\n", event, (size_t)site.address);
    errno = saved;
}
