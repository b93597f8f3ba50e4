# The tests on other processors. docs/building.md describes them.

.PHONY: test-cross cross-programs

TARGETS ?= sparc64 aarch64 aarch64-64k i686 core2duo
CROSS   := $(BUILD)/tests/cross

CROSS_LISTS := $(addprefix $(CROSS)/lists/,wlist5 wlist6 nearly-sorted few prefix cyrillic)

test-cross: $(BUILD)/heapview $(CROSS_LISTS) ## run the tests for other processors (TARGETS=... picks some)
	+@tests/cross/run.sh $(TARGETS)

# The first 12 MB, which is too much for the least memory budget.
$(CROSS)/lists/%: $(BUILD)/mklist
	@mkdir -p $(@D)
	$< $* >$@
	truncate -s 12MB $@

# What run.sh builds with each target's compiler. The test programs come straight from their
# sources, because the objects of tests/ wait for Criterion, which the targets lack.
CROSS_PROGRAMS := $(addprefix $(CROSS)/,arena scenarios fbt mymalloc $(HALDE_HEAPS))

cross-programs: all $(CROSS_PROGRAMS)

$(OBJ)/tests/cross/%: PART_FLAGS = -Iinclude -Itests
$(CROSS_PROGRAMS): private PART_FLAGS = -Iinclude -Itests -fno-builtin
$(CROSS)/scenarios: private PART_FLAGS += -static -L$(BUILD)

$(CROSS)/arena: tests/cross/arena.c tests/alloc/malloc/scenario.c tests/support/rng.c $(BUILD)/liballoc.a
$(CROSS)/scenarios: $(SCENARIOS) $(BUILD)/liballoc-malloc.a
$(CROSS)/fbt: tests/cross/fbt.c tests/alloc/malloc/scenario.c $(BUILD)/libfbt.a
$(CROSS)/mymalloc: tests/alloc/textbook/mymalloc_program.c $(BUILD)/libmymalloc.a
$(HALDE_HEAPS:%=$(CROSS)/%): $(CROSS)/%: tests/alloc/textbook/halde_program.c $(BUILD)/lib%.a

$(CROSS_PROGRAMS): tests/alloc/malloc/scenario.h
	@mkdir -p $(@D)
	$(CC) $(compile_flags) $(LDFLAGS) -o $@ $(filter %.c,$^) $(filter %.a,$^) $(LDLIBS)
