# The allocator benchmark. docs/speed.md describes it.

.PHONY: bench-alloc

# The compiler must not pair off or merge the calls that are being timed.
$(OBJ)/bench/alloc/%: PART_FLAGS = -Ibench $(addprefix -fno-builtin-,malloc calloc realloc posix_memalign free)

$(BUILD)/bench/workload: $(call objects,$(addprefix bench/alloc/,workload.c team.c kinds.c *_thread*.c))
	@mkdir -p $(@D)
	$(link) $(LDLIBS)

tools: $(BUILD)/bench/workload

bench-alloc: ## time the drop-in malloc against glibc, mimalloc, jemalloc and tcmalloc
	+@bench/alloc/run.sh
