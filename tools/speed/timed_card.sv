// The example card beside an oscillator that is made with a delay, so that it needs `timing = true`.
`timescale 1ns / 1ps
module timed_card (input logic clk, rst_n, inout wire io, output logic [15:0] oscillations);
  logic oscillator = 1'b0;
  always #62.5 oscillator = !oscillator;
  always_ff @(posedge oscillator) oscillations <= oscillations + 16'd1;

  tiny_card card (.CLK(clk), .RST(rst_n), .IO(io), .SCAN_EN(1'b0));
endmodule
