// SPDX-License-Identifier: MIT OR Apache-2.0

// ISO/IEC 7816-3 as the proofs know it, written apart from the design's own package.
package standard_pkg;
  // F and D for a TA1; 0 for a reserved code.
  function automatic logic [11:0] f_of(input logic [7:0] ta1);
    case (ta1[7:4])
      4'd0, 4'd1: f_of = 12'd372;
      4'd2:       f_of = 12'd558;
      4'd3:       f_of = 12'd744;
      4'd4:       f_of = 12'd1116;
      4'd5:       f_of = 12'd1488;
      4'd6:       f_of = 12'd1860;
      4'd9:       f_of = 12'd512;
      4'd10:      f_of = 12'd768;
      4'd11:      f_of = 12'd1024;
      4'd12:      f_of = 12'd1536;
      4'd13:      f_of = 12'd2048;
      default:    f_of = 12'd0;
    endcase
  endfunction

  function automatic logic [6:0] d_of(input logic [7:0] ta1);
    if (ta1[3:0] == 4'd8) d_of = 7'd12;
    else if (ta1[3:0] == 4'd9) d_of = 7'd20;
    else if (ta1[3:0] > 4'd9) d_of = 7'd0;
    else d_of = 7'((8'd1 << ta1[3:0]) >> 1);
  endfunction

  function automatic logic valid(input logic [7:0] ta1);
    valid = f_of(ta1) != '0 && d_of(ta1) != '0;
  endfunction

  // The levels of a character, an etu each: the start bit lowest, and high after the parity bit.
  function automatic logic [15:0] frame(input logic inverse, input logic [7:0] data);
    frame    = '1;
    frame[0] = 1'b0;
    for (int i = 0; i < 8; i++) frame[i+1] = inverse ? !data[7-i] : data[i];
    frame[9] = inverse ? !(^data) : ^data;
  endfunction
endpackage
