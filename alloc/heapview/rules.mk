# heapview, and its tests. docs/textbook.md describes it.

all: $(BUILD)/heapview

$(OBJ)/alloc/heapview/%: PART_FLAGS = -Iinclude -Ialloc/textbook -Ialloc \
                                      -DHEAPVIEW_VERSION='"$(VERSION)"'

$(BUILD)/heapview: $(call objects,alloc/heapview/*.c) $(TEXTBOOK_ENGINE) $(BUILD)/liballoc.a \
                   $(CONFIG)/sources
	$(link) $(LDLIBS)

SUITES += $(BUILD)/tests/heapview

$(BUILD)/tests/heapview: $(call objects,tests/alloc/heapview/*.c)

# The fuzz target for the script parser, which brings its own fail(). The suite replays kept inputs.
SCRIPT_TARGET := $(call objects,tests/alloc/heapview/fuzz/target.c \
    $(patsubst %,alloc/heapview/%.c,array expression number plain script source step token type variable))

$(OBJ)/tests/alloc/heapview/fuzz/%: PART_FLAGS = $(TEST_FLAGS) -Ialloc/heapview
$(BUILD)/tests/heapview: $(SCRIPT_TARGET) $(call objects,tests/alloc/heapview/fuzz/replay_test.c)

$(BUILD)/heapview-fuzzer: $(SCRIPT_TARGET) $(CONFIG)/sources
	$(link) -fsanitize=fuzzer $(LDLIBS)

.PHONY: fuzz-heapview

fuzz-heapview: ## fuzz heapview's script parser for FUZZ_SECONDS (needs clang)
	+@$(MAKE) -s BUILD=$(FUZZ) CC=clang CFLAGS='$(FUZZ_CFLAGS)' $(FUZZ)/heapview-fuzzer
	@mkdir -p $(FUZZ)/heapview-corpus
	$(FUZZ)/heapview-fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=2000 -timeout=10 \
	    -print_final_stats=1 -artifact_prefix=$(FUZZ)/heapview- \
	    $(FUZZ)/heapview-corpus tests/alloc/heapview/fuzz/kept
