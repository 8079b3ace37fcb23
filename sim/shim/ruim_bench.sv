// Gives every design the same ports, so that one shim drives them all. ruim_dut.svh, written for
// each design, instantiates it on the nets below.

// verilator coverage_off
// verilator lint_off UNUSEDSIGNAL
// verilator lint_off DECLFILENAME

// Only names the contacts in the waves, as a logic analyser would see them.
module ruim_contacts (input logic VCC, RST, CLK, IO);
endmodule

module ruim_bench (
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
  output logic [3:0]   watched,     // the shim stops clocking when this changes
  output logic [175:0] round_state  // held from one clock after the trace port showed it
);
  logic         card_low, card_high, irq, trace_valid, line;
  logic         round_toggle = 1'b0;
  logic [175:0] trace_state;

  assign line    = !(terminal_low || card_low);
  assign watched = {round_toggle, irq, card_high, card_low};

  // The same events as the design's flops, so that Verilator evaluates them all in one function.
  always_ff @(posedge clk or negedge rst_n) begin
    if (rst_n && trace_valid) begin
      round_toggle <= !round_toggle;
      round_state  <= trace_state;
    end
  end

  ruim_contacts contacts (.VCC(vcc), .RST(rst_n), .CLK(clk), .IO(line && vcc));

  `include "ruim_dut.svh"
endmodule
