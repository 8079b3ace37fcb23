// The example card under ruim's terminal. With IDLE defined, it is only clocked for +cycles=N.
module vip_bench;
  timeunit 1ns; timeprecision 1ps;

  logic rst_n, clk;
  wire  io;

  tiny_card card (.CLK(clk), .RST(rst_n), .IO(io), .SCAN_EN(1'b0));

`ifdef IDLE
  pullup (io);

  initial begin
    longint cycles;
    if (!$value$plusargs("cycles=%d", cycles)) $fatal;
    for (longint cycle = 0; cycle < cycles; cycle++) begin
      {rst_n, clk} = {cycle >= 400, 1'b0};
      #140 clk = 1'b1;
      #140;
    end
    // Without a use of its output, Verilator would drop the card.
    $display("I/O is %b", io);
    $finish;
  end
`else
  ruim_terminal terminal (.vcc(), .rst_n, .clk, .io);

  initial begin
    terminal.run("bench.vec", "json=bench.json");
    $finish;
  end
`endif
endmodule
