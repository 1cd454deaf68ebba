# Builds and installs ORP. The checks (test, lint, demo, bench, fuzz) are in mk/.

VERSION := 1.0.0

prefix ?= /usr
sysconfdir ?= /etc
bindir ?= $(prefix)/bin
sbindir ?= $(prefix)/sbin
datadir ?= $(prefix)/share
libdir ?= $(prefix)/lib/$(shell $(CC) -print-multiarch)
pamdir ?= $(libdir)/security

# FLAVOUR=sanitize builds everything with AddressSanitizer and UndefinedBehaviorSanitizer.
FLAVOUR ?= release
BUILD := build/$(FLAVOUR)

MAKEFLAGS += --no-builtin-rules
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:

include mk/build.mk
include $(filter-out mk/build.mk,$(sort $(wildcard mk/*.mk)))

.PHONY: clean
clean:
	rm -rf build
