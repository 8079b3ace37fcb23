// SPDX-License-Identifier: MIT OR Apache-2.0

// No bit of a value is unknown at a clock edge outside reset. Only a four-state simulator can fail it.
module ruim_known_assertion #(
  parameter int Width = 1
) (
  input logic             clk_i,
  input logic             rst_ni,
  input logic [Width-1:0] value_i
);
  always @(posedge clk_i or negedge rst_ni) begin
    if (rst_ni) assert (!$isunknown(value_i)) else $error("%m: a value is unknown: %b", value_i);
  end
endmodule
