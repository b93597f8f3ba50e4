# The judge's programs. docs/contest.md describes them.

JUDGE_OBJ      := $(OBJ)/scripts/contest
JUDGE_PROGRAMS := $(addprefix $(BUILD)/bench/,can_start first_difference)

tools: $(JUDGE_PROGRAMS)

$(OBJ)/bench/stopwatch.% $(OBJ)/bench/confine.%: PART_FLAGS = -Iscripts/contest
$(BUILD)/bench/stopwatch: $(JUDGE_OBJ)/capture.o $(JUDGE_OBJ)/descendants.o
$(BUILD)/bench/can_start: $(JUDGE_OBJ)/descendants.o

$(JUDGE_PROGRAMS): $(BUILD)/bench/%: $(JUDGE_OBJ)/%.o
	@mkdir -p $(@D)
	$(link) $(LDLIBS)
