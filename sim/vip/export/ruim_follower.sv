// What ruim_card and ruim_monitor share: it counts CLK, and calls the library at a change or a deadline.
module ruim_follower #(
  parameter string Kind    = "monitor",
  parameter string Options = ""
) (
  input  logic vcc,
  input  logic rst_n,
  input  logic clk,
  input  logic line,
  output bit   pulls_low
);
  timeunit 1ns; timeprecision 1ps;
  import ruim_vip_pkg::*;

  // CLK has stopped if one level lasts so many times as long as the one before it.
  localparam real StopRatio = 8.0;

  string   who = $sformatf("%m");
  chandle  vip = create($sformatf("%m"), Kind, $sformatf("name=%m\n%s", Options));
  longint  cycle, deadline;
  int      vcc_seen, rst_seen, clk_seen, io_seen;
  realtime changed_at, phase;  // `phase` is 0 while the length of a level is not known
  bit      has_changed;

  function automatic void follow(bit stopped);
    // verilator lint_off UNUSEDSIGNAL
    string reply;
    // verilator lint_on UNUSEDSIGNAL
    int pull = ruim_vip_follow(vip, cycle, vcc_seen, rst_seen, clk_seen, io_seen, int'(stopped), deadline);
    require(who, pull >= 0);
    pulls_low = pull == 1;
    void'(log_events(who, vip, reply));
  endfunction

  // The library counts time in cycles, so it can be told of a stop as late as the next change.
  function automatic void notice_stop();
    if (phase > 0.0 && $realtime - changed_at > StopRatio * phase) begin
      follow(1'b1);
      phase = 0.0;
      has_changed = 1'b0;
    end
  endfunction

  initial forever begin
    bit is_due;
    notice_stop();
    is_due = level(vcc) != vcc_seen || level(rst_n) != rst_seen;
    if (level(clk) != clk_seen) begin
      if (has_changed) phase = $realtime - changed_at;
      has_changed = 1'b1;
      changed_at = $realtime;
      clk_seen = level(clk);
      if (clk_seen == 1) cycle = cycle + 1;
      // I/O is read and driven as CLK falls, away from the edge that the design uses.
      else is_due |= level(line) != io_seen || cycle >= deadline || clk_seen != 0;
    end
    if (is_due) begin
      vcc_seen = level(vcc);
      rst_seen = level(rst_n);
      io_seen  = level(line);
      follow(1'b0);
    end
    @(vcc or rst_n or clk);
  end

  final if (vip != null) begin
    notice_stop();
    follow(1'b0);
    conclude(who, vip);
  end
endmodule
