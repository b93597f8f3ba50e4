# The five textbook heaps, and their tests. docs/textbook.md describes them.

HALDE_HEAPS        := halde-sbrk halde-static halde-exact
TEXTBOOK_HEAPS     := $(HALDE_HEAPS) fbt mymalloc
TEXTBOOK_ENGINE    := $(call objects,alloc/textbook/engine.c alloc/textbook/rules.c)
TEXTBOOK_ARCHIVES  := $(TEXTBOOK_HEAPS:%=$(BUILD)/lib%.a)
HALDE_SHARED       := $(HALDE_HEAPS:%=$(BUILD)/lib%.so)
TEXTBOOK_LIBRARIES := $(TEXTBOOK_ARCHIVES) $(HALDE_SHARED)

all: $(TEXTBOOK_LIBRARIES)

$(OBJ)/alloc/textbook/%: PART_FLAGS = -Iinclude -fPIC

# Each heap is one object with a private copy of the engine, so that several can be linked together.
$(HALDE_HEAPS:%=$(OBJ)/%.o): $(OBJ)/alloc/textbook/halde.o
$(TEXTBOOK_HEAPS:%=$(OBJ)/%.o): $(OBJ)/%.o: $(OBJ)/alloc/textbook/%.o $(TEXTBOOK_ENGINE) \
                                            $(OBJ)/alloc/textbook/print.o
	$(combine)
	$(OBJCOPY) --wildcard --localize-symbol='textbook_*' $@

$(TEXTBOOK_ARCHIVES): $(BUILD)/lib%.a: $(OBJ)/%.o
	$(archive)

# For LD_PRELOAD. now: malloc never enters the dynamic linker, which may be its caller.
$(HALDE_SHARED): $(BUILD)/lib%.so: $(OBJ)/%.o
	$(link) -shared -Wl,-soname,$(@F) -Wl,-z,now $(LDLIBS)

# The other sources there are programs, which the shell tests link with the libraries.
SUITES += $(BUILD)/tests/textbook

$(OBJ)/tests/alloc/textbook/%: PART_FLAGS = $(TEST_FLAGS) -Iinclude -Ialloc/textbook -fno-builtin
$(BUILD)/tests/textbook: $(call objects,tests/alloc/textbook/*_test.c) $(TEXTBOOK_ENGINE) \
                         $(BUILD)/libfbt.a $(BUILD)/libmymalloc.a
