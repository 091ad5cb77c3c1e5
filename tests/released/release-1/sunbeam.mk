# Rules for Sunbeam programs, for GNU make. Each needs a DIR/x.snek.
#
#   make DIR/x.s      its assembly
#   make DIR/x.run    its executable
#
# To use them with an installed `sunbeam`, end your Makefile with:
#
#   include sunbeam.mk
#   sunbeam.mk: ; sunbeam make-rules -o $@
#
# SUNBEAM is the compiler, and SUNBEAM_FLAGS its options, such as -O0.

SUNBEAM ?= sunbeam

sunbeam_quote = '$(subst ','\'',$1)'
sunbeam_command = $(call sunbeam_quote,$(SUNBEAM))

# The compiler's file is a prerequisite, so that a new compiler rebuilds what the old one made.
SUNBEAM_FILE ?= $(shell command -v $(sunbeam_command) | sed 's/ /\\ /g')

%.s: %.snek $(SUNBEAM_FILE)
	$(sunbeam_command) asm $(SUNBEAM_FLAGS) --output=$(call sunbeam_quote,$@) -- $(call sunbeam_quote,$<)

%.run: %.snek $(SUNBEAM_FILE)
	$(sunbeam_command) build $(SUNBEAM_FLAGS) --output=$(call sunbeam_quote,$@) -- $(call sunbeam_quote,$<)
