# heapview, and its tests. docs/textbook.md describes it.

all: $(BUILD)/heapview

$(OBJ)/alloc/heapview/%: PART_FLAGS = -Iinclude -Ialloc/textbook -Ialloc \
                                      -DHEAPVIEW_VERSION='"$(VERSION)"'

$(BUILD)/heapview: $(call objects,alloc/heapview/*.c) $(TEXTBOOK_ENGINE) $(BUILD)/liballoc.a \
                   $(CONFIG)/sources
	$(link) $(LDLIBS)

SUITES += $(BUILD)/tests/heapview

$(BUILD)/tests/heapview: $(call objects,tests/alloc/heapview/*.c)
