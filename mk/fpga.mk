.PHONY: fpga fpga-quick netlist netlist-quick four-state
SIGNOFF += fpga netlist four-state
QUICK_SIGNOFF += fpga-quick netlist-quick four-state

fpga: ## Place and route each block on an iCE40: cells, Fmax, no latch, no trace port
fpga: FITTED := uart_line ruim_uart ruim_cave ruim_silicon
fpga-quick: FITTED := ruim_uart
fpga fpga-quick:
	@tools/scripts/need yosys nextpnr-ice40
	@mkdir -p target/signoff
	rtl/fpga/synthesise target/fpga fit $(FITTED) >target/signoff/fpga.md
	@cat target/signoff/fpga.md

netlist: build ## Run the built-in suite on the synthesised netlist
	@tools/scripts/need yosys
	@mkdir -p target/signoff
	rtl/fpga/synthesise target/netlist netlist ruim_top $(RUIM) >target/signoff/netlist.md
	@cat target/signoff/netlist.md

netlist-quick: test-build
	@tools/scripts/need yosys
	rtl/fpga/synthesise target/netlist-quick netlist ruim_uart $(TEST_RUIM) tools/speed/workload.vec

four-state: ## Check under Icarus that no output is unknown after reset
	@tools/scripts/need iverilog
	@mkdir -p target/signoff
	rtl/fpga/four-state target/four-state >target/signoff/four-state.md
	@cat target/signoff/four-state.md
