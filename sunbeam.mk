# Rules for Sunbeam programs, for GNU make. Each needs a DIR/x.snek.
#
#   make DIR/x        its executable
#   make DIR/x.run    the same, by a name that is easy to ignore or clean
#   make DIR/x.s      its assembly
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

# A target also depends on the files that its source imports, and on the compiler. Make cannot take every name as a
# prerequisite, so the compiler compares those dates. The recipes are always considered, and are empty if there is
# nothing to do.
.PHONY: sunbeam-always
sunbeam_is_stale = $(or $(filter-out sunbeam-always,$?),$(shell $(sunbeam_command) up-to-date -- \
    $(call sunbeam_quote,$@) $(call sunbeam_quote,$<) "$$(command -v $(sunbeam_command))" || echo yes))
sunbeam_recipe = $(if $(sunbeam_is_stale),$(sunbeam_command) $1 $(SUNBEAM_FLAGS) \
    --output=$(call sunbeam_quote,$@) -- $(call sunbeam_quote,$<))

%.s: %.snek $(SUNBEAM_FILE) sunbeam-always
	$(call sunbeam_recipe,asm)

%.run: %.snek $(SUNBEAM_FILE) sunbeam-always
	$(call sunbeam_recipe,build)

%: %.snek $(SUNBEAM_FILE) sunbeam-always
	$(call sunbeam_recipe,build)
