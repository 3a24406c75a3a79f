# SPDX-License-Identifier: GPL-2.0
#
# The safety tests that run in the simulator; see Documentation/safety.rst.

SIM_PROGRAMS := $(BUILD)/sim/soak $(BUILD)/sim/sweep
SIM_SUPPORT := $(patsubst %.c,$(BUILD)/asan/%.o, \
	$(filter-out %/soak.c %/sweep.c,$(wildcard tests/sim/*.c)))
SIM_ENGINE := $(filter $(addprefix $(BUILD)/asan/, \
	core/% dm-% tools/lib/area/% tools/sim/% \
	tools/lib/text/argument.o tools/lib/text/report.o),$(SANITIZED_OBJECTS))

$(SIM_PROGRAMS): $(BUILD)/sim/%: $(BUILD)/asan/tests/sim/%.o $(SIM_SUPPORT) \
		$(SIM_ENGINE)
	@mkdir -p $(@D)
	$(CC) $(SANITIZE) -o $@ $^ $(TOOL_LIBS)

.PHONY: test-sim test-sim-full test-soak test-sweep test-mutants-apply \
	mutants coverage
QUICK_TESTS += test-sim

SOAK ?= seeds=7
SWEEP ?= stride=8
COVERAGE ?= sim fuzz unit

test-sim: test-mutants-apply test-soak test-sweep

test-mutants-apply:
	@tests/sim/mutate --check || { echo "FAIL sim/mutants-apply"; exit 1; }
	@echo "PASS sim/mutants-apply"

test-soak: $(BUILD)/sim/soak
	@$< $(SOAK) || { echo "FAIL sim/soak"; exit 1; }
	@echo "PASS sim/soak"

test-sweep: $(BUILD)/sim/sweep
	@$< $(SWEEP) || { echo "FAIL sim/sweep"; exit 1; }
	@echo "PASS sim/sweep"

test-sim-full:
	@$(MAKE) test-sim SOAK='seeds=1000 requests=10000' SWEEP='seeds=4'

mutants: $(SIM_PROGRAMS) \
		$(addprefix $(BUILD)/unit/,alis-erase alis-trust core-keep paged-eager)
	@tests/sim/mutate $(BUILD) $(MUTANTS)

coverage:
	@tests/sim/coverage $(BUILD)/coverage $(COVERAGE)
