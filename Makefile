.DEFAULT_GOAL := help
.PHONY: help tools build run test-build test lint bench signoff signoff-quick

RUIM := $(or $(CARGO_TARGET_DIR),target)/release/ruim
TEST_RUIM := $(or $(CARGO_TARGET_DIR),target)/debug/ruim

# Each file in mk/ adds its own targets and packages to these lists.
BENCHES :=
LINTS :=
QUICK_SIGNOFF :=
SIGNOFF :=
TEST_PACKAGES :=
-include mk/*.mk

help: ## List these targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | awk -F ':.*## ' '{ printf "  %-18s %s\n", $$1, $$2 }'

tools:
	@command -v cargo >/dev/null || { echo "Please install Rust: https://rustup.rs" >&2; exit 2; }
	@tools/scripts/need verilator g++ libclang-dev

build: tools ## Build the optimised binary, installing what is missing
	cargo build --release --locked

run: build ## Run the built-in suite on the RTL; ARGS are passed to `ruim run`
	$(RUIM) run $(ARGS)

# The binary that the tests run; `cargo build` would pick other features, and build again.
test-build: tools
	cargo test --workspace --locked --no-run --quiet

test: tools ## Run every test, installing what is missing
	@tools/scripts/need $(TEST_PACKAGES)
	cargo test --workspace --locked

lint: tools $(LINTS) ## Check formatting and run the linters
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	verilator --lint-only -Wall --top-module ruim_top -F rtl/files.f
	verilator --lint-only -Wall --top-module ruim_top -F rtl/files.f -DCOVERAGE -GTracePort="1'b0"

bench: ## Measure speed and memory beside other tools
	$(MAKE) -j1 $(BENCHES)

signoff: ## Gather all the evidence that a pass can be trusted, in target/signoff.md
	@tools/scripts/signoff $(SIGNOFF)

signoff-quick: ## Run a quick part of each kind of evidence
	$(MAKE) -j1 $(QUICK_SIGNOFF)
