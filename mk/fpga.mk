.PHONY: fpga fpga-quick netlist netlist-quick four-state
SIGNOFF += fpga netlist four-state
QUICK_SIGNOFF += fpga-quick netlist-quick four-state

fpga: BLOCKS := uart_line ruim_uart ruim_cave
fpga: ## Place and route each block on an iCE40: cells, Fmax, no latch, no trace port
fpga fpga-quick:
	@scripts/need yosys nextpnr-ice40
	@mkdir -p target/signoff
	rtl/fpga/synthesise target/fpga fit $(BLOCKS) ruim_top >target/signoff/fpga.md
	@cat target/signoff/fpga.md

netlist: ## Run the built-in suite on the synthesised netlist
netlist-quick: VECTORS := speed/workload.vec
# The netlist's own speed decides the time, so the build that the tests have made will do.
netlist netlist-quick: tools
	@scripts/need yosys
	@mkdir -p target/signoff
	cargo build --locked
	rtl/fpga/synthesise target/netlist netlist $(subst /release/,/debug/,$(RUIM)) $(VECTORS) >target/signoff/netlist.md
	@cat target/signoff/netlist.md

four-state: ## Check under Icarus that no output is unknown after reset
	@scripts/need iverilog
	@mkdir -p target/signoff
	rtl/fpga/four-state target/four-state >target/signoff/four-state.md
	@cat target/signoff/four-state.md
