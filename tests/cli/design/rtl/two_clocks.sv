// Counts the edges of two clocks of its own, and ignores CLK.
module two_clocks (
  input  logic        fast, slow, por_n, rst_n, io_in,
  input  logic [7:0]  addend,
  output logic        io_low,
  output logic [7:0]  sum,
  output logic [31:0] fast_edges
);
  edge_counter u_fast (.clk(fast), .por_n, .count_q(fast_edges));
  edge_counter u_slow (.clk(slow), .por_n, .count_q());

  logic signed [3:0] minus_one = -1;

  assign sum    = addend + 8'd1;
  assign io_low = 1'b0;
endmodule

module edge_counter (input logic clk, por_n, output logic [31:0] count_q);
  always_ff @(posedge clk or negedge por_n) count_q <= por_n ? count_q + 1 : '0;
endmodule
