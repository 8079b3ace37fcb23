.PHONY: lint-examples
LINTS += lint-examples

lint-examples: tools ## Lint the example designs
	verilator --lint-only -Wall -Iexamples/card/include examples/card/*.v
	verilator --lint-only -Wall examples/uart/*.sv
	verilator --lint-only -Wall examples/cave/*.sv
	@tools/scripts/need ghdl
	ghdl --synth --std=08 -Wunused -Werror --out=none examples/vhdl/*.vhd -e id_card
	verilator --lint-only -Wall examples/wishbone-uart/*.sv
	verilator --lint-only -Wall examples/axi-cave/*.sv
	verilator --lint-only -Wall examples/reader/*.sv
	verilator --lint-only -Wall examples/handset/*.sv examples/reader/reader_line.sv
