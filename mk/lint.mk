# `make lint`: formatting, clang-tidy, shellcheck, and the compiler's warnings as errors.

C_SOURCES = $(call sources,$(PRODUCT_FOLDERS) tests)
C_HEADERS = $(sort $(shell find $(PRODUCT_FOLDERS) tests -name '*.h'))
SHELL_SCRIPTS = $(shell grep -rlE '^.(!/bin/(ba)?sh|!/usr/bin/env bash| shellcheck shell=)' \
	--exclude-dir=build --exclude-dir=.git .)

.PHONY: format lint-format lint-tidy lint-shell lint-strict
format:
	clang-format -i $(C_SOURCES) $(C_HEADERS)

LINTS += lint-format lint-shell lint-strict lint-tidy

lint-format:
	@clang-format --dry-run --Werror $(C_SOURCES) $(C_HEADERS)

lint-shell:
	@shellcheck --external-sources $(SHELL_SCRIPTS)

lint-strict:
	@$(MAKE) --no-print-directory --silent FLAVOUR=strict all >/dev/null

lint-tidy: $(patsubst %.c,build/tidy/%.ok,$(C_SOURCES))

build/tidy/%.ok: %.c .clang-tidy tests/.clang-tidy
	@mkdir -p $(@D)
	@echo "  TIDY $<"
	@$(CC) $(LANGUAGE) -MM -MP -MT $@ -MF $(@:.ok=.d) $<
	@clang-tidy --quiet $< -- $(LANGUAGE) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@mv $@.log $@

ifneq ($(filter lint% build/tidy/%,$(MAKECMDGOALS)),)
-include $(shell find build/tidy -name '*.d' 2>/dev/null)
endif
