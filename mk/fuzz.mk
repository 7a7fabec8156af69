# `make fuzz` runs every libFuzzer target in tests/fuzz for ten minutes; `make fuzz FUZZ=beats` runs
# one. What they learn stays in build/fuzz/corpus, and an input that fails goes to build/fuzz.
# `make fuzz-quick` makes a short, seeded run from the committed seeds alone.
FUZZ ?= $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_FLAGS ?= -max_total_time=600
FUZZ_CC ?= clang
FUZZ_CORPUS ?= corpus

.PHONY: fuzz fuzz-quick $(FUZZ:%=run-fuzzer-%)
fuzz: setup-fuzz
	+@$(SUBMAKE) -s --keep-going $(FUZZ:%=run-fuzzer-%) BUILD=$(BUILD)/fuzz CC='$(FUZZ_CC)' \
		WARNINGS=-w CFLAGS='-O1 -g -fsanitize=fuzzer-no-link $(SANITIZERS)'

fuzz-quick:
	@rm -rf $(BUILD)/fuzz/quick
	@$(MAKE) --no-print-directory fuzz FUZZ_CORPUS=quick \
		FUZZ_FLAGS='-seed=1 -runs=25000 -max_total_time=10'

$(FUZZ:%=run-fuzzer-%): run-fuzzer-%: $(BUILD)/tests/fuzz/fuzz_%
	@mkdir -p $(BUILD)/$(FUZZ_CORPUS)/$*
	@$< $(FUZZ_FLAGS) -timeout=60 -artifact_prefix=$(BUILD)/$*- $(BUILD)/$(FUZZ_CORPUS)/$* \
		$(wildcard tests/fuzz/seeds/$*) >$<.log 2>&1 || { tail -n 60 $<.log; false; }
	@echo "fuzz $*: $$(grep '^Done' $<.log)"

$(FUZZ:%=$(BUILD)/tests/fuzz/fuzz_%): %: %.o $(BUILD)/libapp.a $(BUILD)/libclavis.a
	$(CC) $(ALL_CFLAGS) -fsanitize=fuzzer $(LDFLAGS) $^ -Wl,--as-needed $(APP_LDLIBS) -o $@
