.DEFAULT_GOAL := help
.PHONY: help tools build run test lint bench

RUIM := $(or $(CARGO_TARGET_DIR),target)/release/ruim
BENCHES :=
-include mk/*.mk

help: ## List these targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | awk -F ':.*## ' '{ printf "  %-18s %s\n", $$1, $$2 }'

tools:
	@command -v cargo >/dev/null || { echo "Please install Rust: https://rustup.rs" >&2; exit 2; }
	@scripts/need verilator g++ libclang-dev

build: tools ## Build the optimised binary, installing what is missing
	cargo build --release --locked

run: build ## Run the built-in suite on the RTL; ARGS are passed to `ruim run`
	$(RUIM) run $(ARGS)

test: tools ## Run every test, installing what is missing
	cargo test --workspace --locked

lint: tools ## Check formatting and run the linters
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings

bench: ## Measure speed and memory beside other tools
	$(MAKE) -j1 $(BENCHES)
