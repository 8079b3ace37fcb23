// ruim's card under the example handset, and under ruim's terminal with a monitor beside them.
module all_roles;
  timeunit 1ns; timeprecision 1ps;

  wire vcc, rst_n, clk, io;
  ruim_terminal terminal (.*);
  ruim_card card (.*);
  ruim_monitor #(.Json("watched.json")) monitor (.*);

  logic handset_clk = 1'b0, reset = 1'b1;
  wire  sim_vdd, sim_clk, sim_reset_n, sim_io;
  handset handset (.clk(handset_clk), .*);
  ruim_card #(.Json("handset.json")) sim (.vcc(sim_vdd), .rst_n(sim_reset_n), .clk(sim_clk), .io(sim_io));

  always #62.5 handset_clk = !handset_clk;

  initial begin
    string lines, last;
    #1000 reset = 1'b0;
    if (!$value$plusargs("lines=%s", lines)) lines = "";
    terminal.perform(lines, last);
    terminal.perform("power-loss", last);
    wait (!sim_vdd);
    #1000 $finish;
  end

  initial if ($test$plusargs("end_early")) #1ms $finish;
endmodule
