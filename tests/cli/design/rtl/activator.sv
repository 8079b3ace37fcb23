// A terminal that raises VCC, runs CLK at an eighth of its own clock, and raises RST 400 cycles later.
module activator (
  input  logic clk, reset,
  output logic power_n, iso_clk, iso_rst,
  inout  wire  sio
);
  logic [15:0] ticks_q;
  always_ff @(posedge clk) ticks_q <= reset ? '0 : ticks_q + 16'(ticks_q != '1);

  assign power_n = ticks_q < 8;
  assign iso_clk = ticks_q >= 16 && ticks_q[2];
  assign iso_rst = ticks_q >= 16 + 8 * 400;
  assign sio     = iso_rst ? 1'bz : 1'b0;
endmodule
