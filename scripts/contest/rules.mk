# The judge's programs. The benchmarks use some of them too, and find them beside their own.

JUDGE_OBJ      := $(OBJ)/scripts/contest
JUDGE_PROGRAMS := $(addprefix $(BUILD)/bench/,can_start confine first_difference keep_words \
                                              qsort_solution stopwatch)

tools: $(JUDGE_PROGRAMS)

$(BUILD)/bench/stopwatch: $(JUDGE_OBJ)/capture.o $(JUDGE_OBJ)/descendants.o
$(BUILD)/bench/can_start: $(JUDGE_OBJ)/descendants.o

$(JUDGE_PROGRAMS): $(BUILD)/bench/%: $(JUDGE_OBJ)/%.o
	@mkdir -p $(@D)
	$(link) $(LDLIBS)
