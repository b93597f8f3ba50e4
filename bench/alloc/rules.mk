# The allocator benchmark. docs/speed.md describes it.

.PHONY: bench-alloc

# The compiler must not pair off or merge the calls that are being timed.
$(OBJ)/bench/alloc/%: PART_FLAGS = -Iinclude $(addprefix -fno-builtin-,malloc calloc realloc free)

$(BUILD)/bench/workload: $(call objects,$(addprefix bench/alloc/,workload.c *_thread*.c))
$(BUILD)/bench/holes: $(OBJ)/bench/alloc/holes.o

$(BUILD)/bench/workload $(BUILD)/bench/holes: $(BUILD)/liballoc.a
	@mkdir -p $(@D)
	$(link) $(BUILD)/liballoc.a $(LDLIBS)

tools: $(BUILD)/bench/workload $(BUILD)/bench/holes

bench-alloc: ## time the drop-in malloc against glibc, mimalloc, jemalloc and tcmalloc
	+@bench/alloc/run.sh
