# The arena benchmark. docs/speed.md describes it.

.PHONY: bench-arena

ARENA_BENCH := $(BUILD)/bench/arena
ARENA_POOLS := $(patsubst bench/arena/pools/%.c,$(ARENA_BENCH)/%,$(wildcard bench/arena/pools/*.c))

# Only the benchmark and `make tidy` need the peers. Without root, need.sh unpacks them here.
UNPACKED := $(BUILD)/packages/root/usr

$(CONFIG)/arena-peers: FORCE
	@scripts/need.sh libapr1-dev libtalloc-dev libmimalloc-dev

$(patsubst %,$(OBJ)/bench/arena/pools/%.o,apr talloc mimalloc): | $(CONFIG)/arena-peers

# The compiler must not pair off or merge the calls that are being timed.
$(OBJ)/bench/arena/%: PART_FLAGS = -Iinclude -Ibench -Ibench/arena \
    $(addprefix -fno-builtin-,malloc free) \
    $(addprefix -idirafter ,/usr/include/apr-1.0 $(UNPACKED)/include $(UNPACKED)/include/apr-1.0)

$(ARENA_POOLS): $(ARENA_BENCH)/%: $(OBJ)/bench/arena/pools/%.o
$(ARENA_BENCH)/mixed $(ARENA_BENCH)/holes: $(ARENA_BENCH)/%: $(OBJ)/bench/arena/%.o

# liballoc is a shared library here, as its peers are.
ARENA_OURS := $(addprefix $(ARENA_BENCH)/,liballoc mixed holes)
$(ARENA_OURS): $(BUILD)/liballoc.so
$(ARENA_OURS):           POOL_LIBS = $(BUILD)/liballoc.so -Wl,-rpath,'$$ORIGIN/../..'
$(ARENA_BENCH)/apr:      POOL_LIBS = -lapr-1
$(ARENA_BENCH)/talloc:   POOL_LIBS = -ltalloc
$(ARENA_BENCH)/mimalloc: POOL_LIBS = -lmimalloc

$(sort $(ARENA_POOLS) $(ARENA_OURS)): $(OBJ)/bench/arena/measure.o
	@mkdir -p $(@D)
	libdir=$(UNPACKED)/lib/$$($(CC) -print-multiarch) && \
	$(link) -L$$libdir -Wl,-rpath,"$$(realpath -m $$libdir)" $(POOL_LIBS) $(LDLIBS)

bench-arena: ## time arenas against APR, obstack, talloc, mimalloc and malloc (ROWS=... picks some)
	+@bench/arena/run.sh $(ROWS)
