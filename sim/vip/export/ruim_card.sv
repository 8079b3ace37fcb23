// The reference card on the contacts of a terminal under test, with a monitor. It pulls I/O up. Tie
// `vcc` high if the terminal does not switch it. A broken rule of the wire is an $error.
module ruim_card #(
  parameter string Profile = "omh",  // a name or a path
  parameter string Json    = "",     // reports, written as the simulation ends
  parameter string Junit   = ""
) (
  input logic vcc,
  input logic rst_n,
  input logic clk,
  inout wire  io
);
  timeunit 1ns; timeprecision 1ps;

  bit pulls_low;

  pullup (io);
  assign io = pulls_low ? 1'b0 : 1'bz;

  ruim_follower #(
    .Kind("card"), .Options({"profile=", Profile, "\njson=", Json, "\njunit=", Junit})
  ) follower (.vcc, .rst_n, .clk, .line(io), .pulls_low);
endmodule
