# `make lint` checks the layout, dependencies, warnings and types of all code.
# `make format` mends the layout.
C_FILES = $(sort $(shell find include src tests tools $(wildcard examples) -name '*.[ch]'))
SHELL_FILES = .ci/run $(shell find . -name '*.sh' -not -path './build*' -not -path './.git/*')
LINT_CFLAGS = $(ALL_CPPFLAGS) -Itests/unit -std=c11 -fopenmp-simd
# The path analyser spends most of its time on the few functions that it can never finish.
PATH_BUDGET := -Xclang -analyzer-config -Xclang max-nodes=75000

.PHONY: lint format lint-all lint-layout lint-cycles lint-warnings lint-python lint-shell
lint: setup-lint
	+@$(SUBMAKE) -s --keep-going --output-sync lint-all
	@echo "lint: no findings"

lint-all: lint-layout lint-cycles lint-warnings lint-python lint-shell \
	$(patsubst %.c,$(BUILD)/lint/%.tidy,$(filter %.c,$(C_FILES)))

lint-layout:
	clang-format --dry-run --Werror $(C_FILES)

lint-cycles:
	$(PYTHON) -B -m tools.lint.cycles src

lint-warnings:
	$(CC) $(LINT_CFLAGS) $(WARNINGS) -Werror -fsyntax-only \
		$(filter src/%.c tools/%.c examples/%.c,$(C_FILES))

lint-python:
	$(VENV)/bin/ruff check --quiet .
	$(VENV)/bin/ruff format --quiet --diff .
	$(VENV)/bin/mypy --no-error-summary --cache-dir $(BUILD)/lint/mypy tools

lint-shell:
	shellcheck $(SHELL_FILES)

$(BUILD)/lint/%.tidy: %.c .clang-tidy tests/.clang-tidy $(filter %.h,$(C_FILES))
	@mkdir -p $(@D)
	clang-tidy --quiet $< -- $(LINT_CFLAGS) $(PATH_BUDGET) >$@ 2>&1 || { cat $@; false; }

format: setup-lint
	clang-format -i $(C_FILES)
	$(VENV)/bin/ruff format .
