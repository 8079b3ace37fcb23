// Watches the contacts, and drives none. Tie `vcc` high if nothing switches it. It logs each ATR and
// exchange, and a broken rule of the wire is an $error.
module ruim_monitor #(
  parameter string Json  = "",  // reports, written as the simulation ends
  parameter string Junit = ""
) (
  input logic vcc,
  input logic rst_n,
  input logic clk,
  input wire  io
);
  timeunit 1ns; timeprecision 1ps;

`ifdef VERILATOR
  wire line = io;
`else
  tri1 line = io;  // Z is the pull-up
`endif
  bit  unused_pull;

  ruim_follower #(
    .Kind("monitor"), .Options({"json=", Json, "\njunit=", Junit})
  ) follower (.vcc, .rst_n, .clk, .line, .pulls_low(unused_pull));
endmodule
