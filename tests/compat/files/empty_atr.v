// A card that answers each reset with 3B 00.
module empty_atr #(parameter DELAY = 500) (input CLK, input RESET, input TEST, inout IO);
  localparam [23:0] LINE = {2'b11, 1'b0, 8'h00, 1'b0, 2'b11, 1'b1, 8'h3B, 1'b0};
  reg [31:0] clocks;
  wire [31:0] etu = (clocks - DELAY) / `ETU;
  always @(posedge CLK or posedge RESET) clocks <= RESET ? 0 : clocks + 1;
  assign IO = !TEST && clocks >= DELAY && etu < 24 && !LINE[etu[4:0]] ? 1'b0 : 1'bz;
endmodule
