// SPDX-License-Identifier: MIT OR Apache-2.0

// Yosys techmap rules for the model in which ABC looks for traces. The proofs do not use them.

// To reach a cover is to break the assertion that it is never reached.
module \$cover (input A, EN);
  \$assert _TECHMAP_REPLACE_ (.A(!A), .EN(EN));
endmodule

// A select from CAVE's table, as a tree that halves at each level. Yosys's own rule builds a
// 2,048-bit shifter, which takes it half a minute.
module \$shiftx #(
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 2048, B_WIDTH = 11, Y_WIDTH = 1
) (
  input  [A_WIDTH-1:0] A,
  input  [B_WIDTH-1:0] B,
  output [Y_WIDTH-1:0] Y
);
  wire _TECHMAP_FAIL_ = A_WIDTH != 2048;
  wire [10:0] index = B;

  genvar i;
  for (i = 0; i <= 11; i = i + 1) begin : level
    wire [2**i+Y_WIDTH-2:0] part;
    if (i == 11) assign part = A;
    else assign part = index[i] ? level[i+1].part >> 2**i : level[i+1].part;
  end
  assign Y = level[0].part;
endmodule
