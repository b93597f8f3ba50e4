# The fuzz targets for wsort's reading of input, its keys and CSV. docs/building.md describes them.
# The replay of kept inputs is part of wsort's suite, and so runs under each sanitizer too.

.PHONY: fuzz fuzz-keys fuzz-tables

FUZZ_SECONDS ?= 600
FUZZ         := $(BUILD)/fuzz
FUZZ_OBJECTS := $(call objects,$(addprefix tests/wsort/fuzz/,input.c model.c recognition.c))

# Tracing each comparison is slow on stretched inputs, and the kept ones hold the marks already.
FUZZ_CFLAGS := -O2 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all \
               -fno-sanitize-coverage=trace-cmp

$(BUILD)/fuzzer: $(FUZZ_OBJECTS) $(ALLOC_OBJECTS) $(CONFIG)/sources \
                 $(filter-out $(OBJ)/wsort/cli/main.o,$(WSORT_OBJECTS))
	$(link) -fsanitize=fuzzer $(call library,liburing,libs) $(LDLIBS)

fuzz: ## fuzz wsort's reading of input for FUZZ_SECONDS (needs clang)
	+@$(MAKE) -s BUILD=$(FUZZ) CC=clang CFLAGS='$(FUZZ_CFLAGS)' $(FUZZ)/fuzzer
	@mkdir -p $(FUZZ)/corpus
	$(FUZZ)/fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=400 -len_control=0 -timeout=60 \
	    -print_final_stats=1 -close_fd_mask=2 -artifact_prefix=$(FUZZ)/ \
	    -dict=tests/wsort/fuzz/input.dict $(FUZZ)/corpus tests/wsort/fuzz/kept

# The suite links all targets, so the others have names of their own.
$(BUILD)/key-fuzzer: $(call objects,tests/wsort/fuzz/key*.c) $(ALLOC_OBJECTS) $(CONFIG)/sources \
                     $(filter-out $(OBJ)/wsort/cli/main.o,$(WSORT_OBJECTS))
	$(link) -fsanitize=fuzzer -Wl,--defsym=LLVMFuzzerTestOneInput=fuzz_keys \
	    $(call library,liburing,libs) $(LDLIBS)

fuzz-keys: ## fuzz wsort's key specifications and keys for FUZZ_SECONDS (needs clang)
	+@$(MAKE) -s BUILD=$(FUZZ) CC=clang CFLAGS='$(FUZZ_CFLAGS)' $(FUZZ)/key-fuzzer
	@mkdir -p $(FUZZ)/key-corpus
	$(FUZZ)/key-fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=400 -timeout=60 \
	    -print_final_stats=1 -close_fd_mask=2 -artifact_prefix=$(FUZZ)/ \
	    $(FUZZ)/key-corpus tests/wsort/fuzz/kept-keys

$(BUILD)/table-fuzzer: $(call objects,tests/wsort/fuzz/table.c) $(ALLOC_OBJECTS) $(CONFIG)/sources \
                       $(filter-out $(OBJ)/wsort/cli/main.o,$(WSORT_OBJECTS))
	$(link) -fsanitize=fuzzer -Wl,--defsym=LLVMFuzzerTestOneInput=fuzz_table \
	    $(call library,liburing,libs) $(LDLIBS)

fuzz-tables: ## fuzz wsort's reading of CSV for FUZZ_SECONDS (needs clang)
	+@$(MAKE) -s BUILD=$(FUZZ) CC=clang CFLAGS='$(FUZZ_CFLAGS)' $(FUZZ)/table-fuzzer
	@mkdir -p $(FUZZ)/table-corpus
	$(FUZZ)/table-fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=400 -timeout=60 \
	    -print_final_stats=1 -close_fd_mask=2 -artifact_prefix=$(FUZZ)/ \
	    $(FUZZ)/table-corpus tests/wsort/fuzz/kept-tables
