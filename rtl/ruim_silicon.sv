// SPDX-License-Identifier: MIT OR Apache-2.0

// The top for a real chip: ruim_top without the trace port, which shows keys. Compile it after the
// files of files.f.
module ruim_silicon (
  input  logic        clk_i,
  input  logic        rst_ni,
  input  logic        io_i,      // the level on the line
  output logic        io_low_o,  // 1 pulls the open-drain line low

  input  logic        psel_i,
  input  logic        penable_i,
  input  logic        pwrite_i,
  input  logic [7:0]  paddr_i,
  input  logic [31:0] pwdata_i,
  output logic [31:0] prdata_o,
  output logic        pready_o,
  output logic        pslverr_o,
  output logic        irq_o
);
  // verilator lint_off PINCONNECTEMPTY
  ruim_top #(.TracePort(1'b0)) u_top (.*, .trace_valid_o(), .trace_state_o());
  // verilator lint_on PINCONNECTEMPTY
endmodule
