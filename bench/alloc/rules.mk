# The allocator benchmark. docs/speed.md describes it.

.PHONY: bench-alloc

# The compiler must not pair off or merge the calls that are being timed.
$(OBJ)/bench/alloc/%: PART_FLAGS = -Ibench $(addprefix -fno-builtin-,malloc calloc realloc posix_memalign free)

$(BUILD)/bench/workload: $(call objects,$(addprefix bench/alloc/,workload.c team.c kinds.c held_out.c *_thread*.c))
	@mkdir -p $(@D)
	$(link) $(LDLIBS)

ALLOC_PROBES := $(BUILD)/bench/latency $(BUILD)/bench/memory

$(ALLOC_PROBES): $(BUILD)/bench/%: $(OBJ)/bench/alloc/%.o $(call objects,bench/alloc/probe.c bench/alloc/team.c)
	@mkdir -p $(@D)
	$(link) -ldl $(LDLIBS)

tools: $(BUILD)/bench/workload $(ALLOC_PROBES)

bench-alloc: ## time the drop-in malloc against glibc, mimalloc, jemalloc and tcmalloc
	+@bench/alloc/run.sh
