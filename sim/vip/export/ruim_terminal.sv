// A terminal for a card under test. It drives VCC, RST and CLK, pulls I/O up, and applies the checks
// of `ruim run`. Call one of its tasks at a time. A failure is an $error.
module ruim_terminal #(
  parameter real   ClockHz   = 3571200.0,
  parameter bit    Reference = 1'b1,   // compare each response with the reference card's
  parameter string Profile   = "omh",  // of the reference card: a name or a path
  parameter int    Seed      = 1       // decides injected jitter
) (
  output logic vcc,
  output logic rst_n,
  output logic clk,
  inout  wire  io
);
  timeunit 1ns; timeprecision 1ps;
  import ruim_vip_pkg::*;

  localparam real HalfPeriod = 0.5e9 / ClockHz;
  // `busy` is polled, since a `wait` can slow every time step of the simulation.
  localparam real PollingTime = 512 * HalfPeriod;

  string  who = $sformatf("%m"), reply;
  chandle vip = create($sformatf("%m"), "terminal",
                       $sformatf("profile=%s\nreference=%0d\nseed=%0d", Profile, Reference, Seed));
  bit     busy, pulls_low;
  wire    line = io;

  pullup (io);
  assign io = pulls_low ? 1'b0 : 1'bz;

  // Runs a vector file, or a folder of them. `options` are lines such as "json=card.json".
  task automatic run(string path, string options = "");
    await_job(ruim_vip_run(vip, path, options));
  endtask

  // Performs lines of the vector language. `last` is their last response, or else ATR, in hex.
  task automatic perform(string lines, output string last);
    await_job(ruim_vip_perform(vip, lines));
    last = reply;
  endtask

  task automatic reset(output string atr);
    perform("reset", atr);
  endtask

  task automatic exchange(string command, output string response);
    perform(command, response);
  endtask

  task automatic await_job(int posted);
    require(who, posted == 0);
    busy = 1'b1;
    while (busy) #(PollingTime);
  endtask

  initial begin
    int     order, steady;
    // verilator lint_off UNUSEDSIGNAL
    int     contacts;
    // verilator lint_on UNUSEDSIGNAL
    longint cycles, amount;
    string  text;
    cycles = 0;
    forever begin
      order = ruim_vip_step(vip, cycles, level(line), contacts, steady, amount);
      require(who, order >= 0);
      {pulls_low, clk, rst_n, vcc} = contacts[3:0];
      if (log_events(who, vip, text)) begin
        reply = text;
        busy  = 1'b0;
      end
      cycles = 0;
      if (order == Clock) begin
        do begin
          clk = 1'b0;
          #(HalfPeriod) clk = 1'b1;
          #(HalfPeriod) cycles = cycles + 1;
        end while (cycles < amount && level(line) == steady);
      end else if (order == Hold) #(amount);
      else while (!busy) #(PollingTime);
    end
  end

  final conclude(who, vip);
endmodule
