# SPDX-License-Identifier: GPL-2.0
#
# Each tests/fuzz/x.c is a fuzzer, with samples in corpus/x if it reads text.
# "make test-fuzz" runs FUZZ_RUNS seeded inputs through each.  "make fuzz" gives
# each to libFuzzer for FUZZ_SECONDS.

FUZZERS := $(filter-out driver support, \
	$(basename $(notdir $(wildcard tests/fuzz/*.c))))
FUZZ_RUNS ?= 150
FUZZ_SECONDS ?= 60
FUZZ_MAIN ?= $(BUILD)/asan/tests/fuzz/driver.o

.PHONY: test-fuzz fuzz $(FUZZERS:%=test-fuzz-%) $(FUZZERS:%=fuzz-%)
QUICK_TESTS += test-fuzz

$(FUZZERS:%=$(BUILD)/fuzz/%): $(BUILD)/fuzz/%: $(BUILD)/asan/tests/fuzz/%.o \
		$(BUILD)/asan/tests/fuzz/support.o $(FUZZ_MAIN) \
		$(SANITIZED_OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(SANITIZE) $(if $(FUZZ_MAIN),,-fsanitize=fuzzer) -o $@ $^ \
		$(TOOL_LIBS)

# The parsers of files take a twentieth of the time that a machine does.
test-fuzz-hint-file test-fuzz-trace: FUZZ_FACTOR := 20

test-fuzz: $(FUZZERS:%=test-fuzz-%)
$(FUZZERS:%=test-fuzz-%): test-fuzz-%: $(BUILD)/fuzz/%
	@$< tests/fuzz/corpus/$* 1 $$(($(FUZZ_RUNS) * $(or $(FUZZ_FACTOR),1))) \
		|| { echo "FAIL fuzz/$*"; exit 1; }
	@echo "PASS fuzz/$*"

fuzz:
	@tests/lab/deps build fuzz
	$(MAKE) BUILD=$(BUILD)/libfuzzer CC=clang FUZZ_MAIN= \
		SANITIZE='$(SANITIZE) -fsanitize=fuzzer-no-link' \
		$(FUZZERS:%=fuzz-%)

$(FUZZERS:%=fuzz-%): fuzz-%: $(BUILD)/fuzz/%
	@mkdir -p $<-corpus
	$< -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=60 \
		-close_fd_mask=2 -artifact_prefix=$<- $<-corpus \
		$(wildcard tests/fuzz/corpus/$*)
