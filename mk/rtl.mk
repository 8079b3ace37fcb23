.PHONY: registers lint-rtl-reuse
LINTS += lint-rtl-reuse

registers: ## Write the register map's package constants, C header, Rust and tables from rtl/registers.toml
	cargo run --quiet --locked -p ruim-registers

lint-rtl-reuse: tools
	verilator --lint-only -Wall --assert --top-module ruim_silicon -F rtl/files.f rtl/ruim_silicon.sv -F rtl/assertions/files.f
	! grep -rL SPDX-License-Identifier rtl --include='*.sv' --include='*.v' --include='*.h' | grep .
