#include "base/compression.h"

#include <dlfcn.h>

/* It shrinks word lists about as much as gzip does, at several times the speed. */
enum { LEVEL = 3 };

/* These are in the library's stable interface. An error is a number above any size. */
static struct {
    struct compressor *(*create)(void);
    size_t (*free)(struct compressor *);
    size_t (*compress)(struct compressor *, void *, size_t, const void *, size_t, int);
    size_t (*decompress)(void *, size_t, const void *, size_t);
} zstd;

const char *compression_load(void)
{
    void *library = dlopen("libzstd.so.1", RTLD_NOW);
    bool loaded = library && (zstd.create = dlsym(library, "ZSTD_createCCtx")) &&
                  (zstd.free = dlsym(library, "ZSTD_freeCCtx")) &&
                  (zstd.compress = dlsym(library, "ZSTD_compressCCtx")) &&
                  (zstd.decompress = dlsym(library, "ZSTD_decompress"));
    return loaded ? NULL : dlerror();
}

struct compressor *compressor_new(void)
{
    return zstd.create();
}

void compressor_free(struct compressor *compressor)
{
    if (compressor)
        zstd.free(compressor);
}

size_t compress_bytes(struct compressor *compressor, char *to, size_t room, const char *from,
                      size_t size)
{
    size_t result = zstd.compress(compressor, to, room, from, size, LEVEL);
    return result <= room ? result : 0;
}

bool decompress_bytes(char *to, size_t size, const char *from, size_t compressed)
{
    return zstd.decompress(to, size, from, compressed) == size;
}
