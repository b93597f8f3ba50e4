# Builds liballoc and wsort. `make help` lists the targets; docs/building.md has the rest.

VERSION := 1.1.0
ABI     := 1

BUILD   ?= build
CFLAGS  ?= -O2 -g
OBJCOPY ?= $(shell $(CC) -print-prog-name=objcopy)

# Tells valgrind of the blocks in an arena: see docs/debugging.md.
ifeq ($(VALGRIND),1)
override CPPFLAGS += -DALLOC_VALGRIND
endif

MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:
.PHONY: all wsort tools test-programs test tidy clean help FORCE

LIBRARIES := $(addprefix $(BUILD)/,liballoc.a liballoc.so liballoc-malloc.a liballoc-malloc.so)

all: $(BUILD)/wsort $(LIBRARIES) ## build all that ships (the default)

# ---- Helpers

# What the code needs comes first, so that the user's flags have the last word. Each part below
# sets PART_FLAGS for its own objects, and sees only the headers that those flags name.
compile_flags = -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -pthread -Wall -Wextra \
                -Werror=implicit-function-declaration $(PART_FLAGS) $(CPPFLAGS) $(CFLAGS)
link          = $(CC) -pthread $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o %.a,$^)
archive       = rm -f $@ && $(AR) rcs $@ $(filter %.o,$^)

# Makes one object of several. The runtime of a sanitizer or of gcov is left to the program's link,
# or there would be two copies.
GCOV_FLAGS := --coverage -fprofile-arcs -fprofile-generate%
combine     = $(CC) $(filter-out $(GCOV_FLAGS),$(CFLAGS)) -fno-sanitize=all -nostdlib -r \
              -o $@ $(filter %.o,$^)

# $(call objects,PATTERNS): the objects of the sources that match.
objects = $(patsubst %.c,$(OBJ)/%.o,$(sort $(wildcard $1)))

# $(call below,FOLDER,PATTERN): the files that match, in the folder and at any depth under it.
below = $(wildcard $1/$2) $(foreach entry,$(wildcard $1/*),$(call below,$(entry),$2))

# $(call record,COMMAND): keeps the command's output in the target, whose time changes only when
# its text does. That is how a setting becomes a prerequisite.
record = mkdir -p $(@D) && text=$$($1) && \
         { [ -f $@ ] && [ "$$text" = "$$(cat $@)" ] || printf '%s\n' "$$text" >$@; }
quote  = '$(subst ','\'',$1)'

# $(call library,NAME,cflags or libs): what scripts/find-library.sh found.
library = $(shell sed -n 's/^$2: *//p' $(CONFIG)/$1)

OBJ     := $(BUILD)/obj
CONFIG  := $(BUILD)/config
SOURCES := $(sort $(foreach top,alloc wsort data bench docs scripts tests,$(call below,$(top),*.c)))

export BUILD CC

# ---- Settings that cause a rebuild when they change

$(CONFIG)/flags: FORCE
	@$(call record,printf '%s\n' $(call quote,$(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) $(LDLIBS)))

$(CONFIG)/sources: FORCE
	@$(call record,echo $(SOURCES))

$(CONFIG)/liburing $(CONFIG)/criterion: FORCE
	@$(call record,scripts/find-library.sh $(@F) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS))

$(OBJ)/%.o: %.c Makefile $(CONFIG)/flags
	@mkdir -p $(@D)
	$(CC) $(compile_flags) -MMD -MP -c -o $@ $<

-include $(SOURCES:%.c=$(OBJ)/%.d)

# ---- liballoc

# Every folder of alloc/ but those that are products of their own.
ALLOC_LAYERS  := $(filter-out malloc textbook heapview,$(notdir $(wildcard alloc/*)))
ALLOC_OBJECTS := $(call objects,$(ALLOC_LAYERS:%=alloc/%/*.c))

$(OBJ)/alloc/%: PART_FLAGS = -Iinclude -Ialloc -fPIC -fvisibility=hidden

$(BUILD)/liballoc.a: $(ALLOC_OBJECTS) $(CONFIG)/sources
	$(archive)

# nodelete: a thread may end, and so run the library's destructor for it, after dlclose.
link_shared = $(link) -shared -Wl,-soname,$(@F) -Wl,-z,nodelete

$(BUILD)/liballoc.so.$(ABI): $(ALLOC_OBJECTS) $(CONFIG)/sources
	$(link_shared) $(LDLIBS)

$(BUILD)/%.so: $(BUILD)/%.so.$(ABI)
	ln -sf $(<F) $@

# ---- The drop-in malloc. Its copy of liballoc is private, so a program may link liballoc too.

MALLOC_OBJECTS := $(call objects,alloc/malloc/*.c)

# no-builtin: or the compiler may turn the body of calloc into a call of calloc.
$(OBJ)/alloc/malloc/%: PART_FLAGS = -Iinclude -Ialloc -fPIC -fvisibility=hidden -fno-builtin

# now: malloc never enters the dynamic linker, which may be its caller.
# initfirst: its fork handlers are the oldest, and so take their locks after any library's.
$(BUILD)/liballoc-malloc.so.$(ABI): $(MALLOC_OBJECTS) $(BUILD)/liballoc.a $(CONFIG)/sources
	$(link_shared) -Wl,--exclude-libs,ALL -Wl,-Bsymbolic-functions -Wl,-z,now,-z,initfirst $(LDLIBS)

# One object, so that a program gets all of the functions or none. strings.o would bring in stdio.
$(OBJ)/alloc-malloc.o: $(MALLOC_OBJECTS) $(filter-out %/strings.o,$(ALLOC_OBJECTS)) $(CONFIG)/sources
	$(combine)
	$(OBJCOPY) --wildcard --localize-symbol='alloc_*' $@

$(BUILD)/liballoc-malloc-$(ABI).a: $(OBJ)/alloc-malloc.o
	$(archive)

# A linker script, as glibc's libm.a is. A bare archive would be passed over in silence for a
# program that allocates only through new or strdup.
$(BUILD)/liballoc-malloc.a: $(BUILD)/liballoc-malloc-$(ABI).a
	printf 'EXTERN(malloc)\nINPUT(%s)\n' $(<F) >$@

# ---- wsort

WSORT_OBJECTS := $(call objects,wsort/*/*.c)
WSORT_FLAGS    = -Iinclude -Iwsort -DWSORT_VERSION='"$(VERSION)"' $(call library,liburing,cflags)
WSORT_LIBS     = $(call library,liburing,libs) -ldl

# no-tree-slp-vectorize: or gcc 12 stores a word's two members apart and loads them as one vector,
# which stalls the processor each time.
$(OBJ)/wsort/%: PART_FLAGS = $(WSORT_FLAGS) -fno-tree-slp-vectorize
$(WSORT_OBJECTS): $(CONFIG)/liburing

$(BUILD)/wsort: $(WSORT_OBJECTS) $(BUILD)/liballoc.a $(CONFIG)/sources
	$(link) $(WSORT_LIBS) $(LDLIBS)

wsort: $(BUILD)/wsort ## build wsort alone

# ---- The tools of runtest.sh and the benchmarks

BENCH_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard bench/*.c))

tools: $(BUILD)/mklist $(BENCH_PROGRAMS) ## build the list generator, the judge and the benchmarks' tools

$(BUILD)/mklist: $(call objects,data/*.c) $(CONFIG)/sources
	$(link) -lm $(LDLIBS)

$(BENCH_PROGRAMS): $(BUILD)/%: $(OBJ)/%.o
	@mkdir -p $(@D)
	$(link) -lm $(LDLIBS)

-include scripts/contest/rules.mk

# ---- Benchmarks that bring their own rules

-include $(wildcard bench/*/rules.mk)

# ---- Tests. A new *_test.c or *_test.sh in a folder of tests/ needs no line here.

# The Criterion programs.
SUITES := $(BUILD)/tests/alloc $(BUILD)/tests/wsort
TEST_FLAGS = -Itests $(call library,criterion,cflags)

$(OBJ)/tests/%: PART_FLAGS = $(TEST_FLAGS)
$(call objects,$(filter tests/%,$(SOURCES))): $(CONFIG)/criterion

ALLOC_TESTS := $(call objects,tests/alloc/*.c $(ALLOC_LAYERS:%=tests/alloc/%/*.c) \
                              tests/alloc/malloc/*_test.c)

$(OBJ)/tests/alloc/%: PART_FLAGS = $(TEST_FLAGS) -Itests/alloc -Iinclude -Ialloc
$(BUILD)/tests/alloc: $(ALLOC_TESTS) $(ALLOC_OBJECTS)

INJECT      := $(call objects,tests/wsort/faults/inject.c)
WSORT_TESTS := $(filter-out $(INJECT),$(call objects,tests/wsort/*.c tests/wsort/*/*.c))

$(OBJ)/tests/wsort/%: PART_FLAGS = $(TEST_FLAGS) -Itests/wsort $(WSORT_FLAGS)
# Its wide vectors pass only between inlined functions, so no calling convention applies.
$(addprefix $(OBJ)/tests/wsort/kernel/eight_lanes,.o .tidy): \
    PART_FLAGS = $(TEST_FLAGS) -Itests/wsort $(WSORT_FLAGS) -Wno-psabi
$(WSORT_TESTS) $(INJECT): $(CONFIG)/liburing
$(BUILD)/tests/wsort: SUITE_LIBS = $(WSORT_LIBS)
$(BUILD)/tests/wsort: $(WSORT_TESTS) $(ALLOC_OBJECTS) \
                      $(filter-out $(OBJ)/wsort/cli/main.o,$(WSORT_OBJECTS))

# Tests in C of anything else make a suite of their own, if there are any.
OTHER_TESTS := $(call objects,$(filter-out tests/alloc/% tests/wsort/%,$(filter tests/%_test.c,$(SOURCES))))
SUITES      += $(if $(OTHER_TESTS),$(BUILD)/tests/other)
$(BUILD)/tests/other: $(OTHER_TESTS)

# These parts bring their own rules, and add their suites.
-include alloc/textbook/rules.mk alloc/heapview/rules.mk

$(SUITES): $(filter-out $(OTHER_TESTS),$(call objects,tests/support/*.c)) $(CONFIG)/sources
	@mkdir -p $(@D)
	$(link) $(SUITE_LIBS) $(call library,criterion,libs) -lm $(LDLIBS)

# The drop-in's scenarios are a plain program, which its shell tests link in several ways.
SCENARIOS := $(filter-out %_test.c,$(wildcard tests/alloc/malloc/*.c))

$(call objects,$(SCENARIOS)) $(SCENARIOS:%.c=$(OBJ)/%.tidy): PART_FLAGS = -fno-builtin
$(BUILD)/tests/malloc.a: $(call objects,$(SCENARIOS)) $(CONFIG)/sources
	@mkdir -p $(@D)
	$(archive)

# What tests/wsort/faults/ runs wsort under, to make its system calls fail.
$(BUILD)/tests/inject: $(INJECT)
	@mkdir -p $(@D)
	$(link) $(LDLIBS)

TESTS ?= $(SUITES) $(sort $(call below,tests,*_test.sh))

test-programs: $(BUILD)/tests/inject
test-programs: all tools $(SUITES) $(BUILD)/tests/malloc.a ## build the tests without running them

test: test-programs ## run the tests (TESTS=... picks some, TEST_JOBS=N at a time)
	@scripts/run-tests.sh $(TESTS)

-include tests/wsort/fuzz/rules.mk
-include tests/cross/rules.mk
-include tests/release/rules.mk

# ---- Installing and packaging

-include scripts/packaging/rules.mk

# ---- Upkeep

# A source is checked with the flags of its object, and again whenever that is rebuilt.
tidy: $(SOURCES:%.c=$(OBJ)/%.tidy) ## run clang-tidy on every source

$(OBJ)/docs/examples/%: PART_FLAGS = -Iinclude \
    $(patsubst -I%,-isystem %,$(shell pkg-config --cflags lua5.4 jansson))

$(OBJ)/%.tidy: %.c $(OBJ)/%.o .clang-tidy
	clang-tidy --quiet $< -- $(compile_flags)
	@touch $@

clean: ## remove the build folder
	rm -rf $(BUILD)

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1:/p' $(filter-out %.d,$(MAKEFILE_LIST)) | \
	    while IFS=: read -r name text; do printf '  make %-14s %s\n' "$$name" "$$text"; done
	@echo 'Variables: BUILD=$(BUILD), CC, CFLAGS, CPPFLAGS, LDFLAGS, LDLIBS, VALGRIND=1'
	@echo 'For install and uninstall: PREFIX, LIBDIR, DESTDIR, LDCONFIG'
