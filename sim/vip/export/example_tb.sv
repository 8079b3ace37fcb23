// ruim's terminal on the example card, which `ruim export examples` writes.
// +vectors=FILE runs a vector file, and +json=FILE keeps its results.
module example_tb;
  timeunit 1ns; timeprecision 1ps;

  wire vcc, rst_n, clk, io;

  ruim_terminal terminal (.*);
  tiny_card #(.ATR_DELAY(1000)) card (.CLK(clk), .RST(rst_n), .IO(io), .SCAN_EN(1'b0));

  initial begin
    string vectors, json, response;
    terminal.exchange("A0 A4 00 00 02 2FE2", response);
    // The next command is computed from this answer.
    terminal.exchange({"A0 C0 00 00 ", response.substr(2, 3)}, response);
    if ($value$plusargs("vectors=%s", vectors)) begin
      if (!$value$plusargs("json=%s", json)) json = "";
      terminal.run(vectors, {"json=", json});
    end
    $finish;
  end
endmodule
