// The example card inside a chip, with a bug that only a four-state simulator shows: outside test mode
// nothing drives the scan enable, and its pull-down is missing. A two-state simulator reads that as 0.
module floating_pad (
  input CLK,
  input RST,
  inout IO,
  input TEST,
  input SCAN
);
  wire scan_enable = TEST ? SCAN : 1'bz;

  tiny_card #(.ATR_DELAY(1000)) card (.CLK(CLK), .RST(RST), .IO(IO), .SCAN_EN(scan_enable));
endmodule
