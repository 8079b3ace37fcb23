// Gives every design the same ports, so that one shim drives them all. ruim_dut.svh, written for
// each design, instantiates it on the nets below. A user's design has a wrapper, which reaches those
// marked (w) by their hierarchical names.

// verilator coverage_off
// verilator lint_off UNUSEDSIGNAL
// verilator lint_off DECLFILENAME

// Only names the contacts in the waves, as a logic analyser would see them.
module ruim_contacts (input logic VCC, RST, CLK, IO);
endmodule

module ruim_bench (
`ifdef RUIM_CLOCKS
  input  logic [`RUIM_CLOCKS-1:0] clocks,  // (w) those that run freely
`endif
  // verilator tracing_off
`ifdef RUIM_SIGNALS_IN
  input  logic [63:0]  signals_in [`RUIM_SIGNALS_IN],   // (w) what the harness sets by name
`endif
`ifdef RUIM_SIGNALS_OUT
  output logic [63:0]  signals_out[`RUIM_SIGNALS_OUT],  // (w) what it reads by name
`endif
  // verilator tracing_on
`ifdef RUIM_TERMINAL
  output logic         terminal_clk,  // (w) the CLK that a terminal drives
`endif
`ifdef RUIM_WAVES
  // What the harness is doing, for a person who reads the waves.
  input  logic [7:0]   decoded_byte,
  input  logic [1:0]   sender,  // 0 nobody, 1 the terminal, 2 the card
  input  logic [31:0]  vector_line,
`endif
  input  logic         clk,
  input  logic         vcc,
  input  logic         rst_n,
  input  logic         terminal_low,
  input  logic         psel,
  input  logic         penable,
  input  logic         pwrite,
  input  logic [7:0]   paddr,
  input  logic [31:0]  pwdata,
  input  logic [15:0]  mutant,
  output logic [31:0]  prdata,
  output logic         pready,
  output logic         pslverr,
  output logic [7:0]   watched,     // the shim stops clocking when this changes
  output logic [175:0] round_state  // held from one clock after the trace port showed it
);
  logic         card_low, card_high, irq, trace_valid, line;
  logic         round_toggle = 1'b0;
  logic [175:0] trace_state;

  assign line = !(terminal_low || card_low);
  assign watched[3:0] = {round_toggle, irq, card_high, card_low};

`ifdef RUIM_SIGNALS_OUT
  logic attention;  // (w) a change ends the call into the shim
  assign watched[4] = attention;
`else
  assign watched[4] = 1'b0;
`endif

`ifdef RUIM_TERMINAL
  logic terminal_vcc, terminal_rst_n, terminal_por_n;  // (w)
  assign watched[7:5] = {terminal_por_n, terminal_rst_n, terminal_vcc};
  ruim_contacts contacts (.VCC(terminal_vcc), .RST(terminal_rst_n), .CLK(terminal_clk), .IO(line && terminal_vcc));
`else
  assign watched[7:5] = '0;
  ruim_contacts contacts (.VCC(vcc), .RST(rst_n), .CLK(clk), .IO(line && vcc));
`endif

  // The same events as the design's flops, so that Verilator evaluates them all in one function.
  always_ff @(posedge clk or negedge rst_n) begin
    if (rst_n && trace_valid) begin
      round_toggle <= !round_toggle;
      round_state  <= trace_state;
    end
  end

  `include "ruim_dut.svh"
endmodule
