# make              the compiler, as target/release/sunbeam
# make test         every test; it ends by naming any that it left out for want of a tool
# make lint         rustfmt, clippy, rustdoc and shellcheck; ESLint and tsc on the explorer's script
# make bench        every benchmark; see benches/README.md
# make fuzz         libFuzzer on the front end, for FUZZ_SECONDS
# make DIR/x.s      the assembly of DIR/x.snek
# make DIR/x.run    its executable; so is DIR/x

CARGO_TARGET_DIR ?= target
FUZZ_SECONDS ?= 900

# These paths may hold any character, so only the shell sees them, in quotes.
compiler := $(value CARGO_TARGET_DIR)/release/sunbeam
target = $(call sunbeam_quote,$(value CARGO_TARGET_DIR))
left_out = $(target)/left-out.txt
corpus = $(target)/fuzz/corpus
javascript := .ci/javascript

.PHONY: all test lint bench fuzz

# Cargo leaves the file's date alone when it finds nothing to do.
changes = $(shell find Cargo.toml Cargo.lock build.rs sunbeam.mk src runtime -newer $(target)/release/sunbeam 2>&1)
all:
	$(if $(changes),cargo build --release && touch $(target)/release/sunbeam)

target/release/sunbeam: all ;

test:
	@mkdir -p $(target) && : > $(left_out)
	SUNBEAM_LEFT_OUT="$$(realpath $(left_out))" cargo test --locked --no-fail-fast
	@sort -u $(left_out)

lint:
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc --locked --no-deps --lib
	grep -rIlZE '^#!.*[/ ](ba)?sh$$' $(addprefix --exclude-dir=,.git target node_modules) --exclude='*.md' . | xargs -0 shellcheck
	pyflakes3 benches
	luacheck --std luajit --quiet benches
	for script in benches/jobs/*/*.awk; do mawk -W dump -f $$script > /dev/null || exit; done
	cc -fsyntax-only -Wall -Wextra -Werror -I benches/jobs benches/*/*/*.c
	npm ci --prefix $(javascript) --silent --no-audit --ignore-scripts
	$(javascript)/node_modules/.bin/eslint --config $(javascript)/eslint.config.js --max-warnings 0 src/explore benches
	$(javascript)/node_modules/.bin/tsc --project $(javascript)

bench:
	cargo bench --locked

# Stable Rust has the coverage that libFuzzer needs. Naming the target keeps these flags from build scripts.
coverage := level=4 inline-8bit-counters pc-table trace-compares
fuzz: export RUSTFLAGS = -Cpasses=sancov-module $(coverage:%=-Cllvm-args=-sanitizer-coverage-%) -Cdebug-assertions
fuzz: export CARGO_PROFILE_RELEASE_LTO = false
fuzz:
	mkdir -p $(corpus)
	find . -name '*.snek' -not -path './target/*' -exec cp -f --target-directory=$(corpus) {} +
	cargo run --release --target x86_64-unknown-linux-gnu --package sunbeam-fuzz --example front_end -- $(corpus) \
	    -dict=fuzz/tokens.dict -max_len=2048 -timeout=10 -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=$(target)/fuzz/

# Unless another compiler is named, as in `make SUNBEAM=sunbeam x.run`, the rules use this one and keep it up to date.
ifndef SUNBEAM
SUNBEAM := $(compiler)
sunbeam-always: all
endif
include sunbeam.mk
