// SPDX-License-Identifier: MIT OR Apache-2.0

// For Icarus, whose flops start unknown: no output of ruim_top is unknown once reset has fallen.
// The traffic takes every path to an output: both directions, errors in both, NULL bytes and CAVE.
module four_state;
  localparam int Etu = 16;  // clocks, at F=512 D=32

  logic         clk_i = 1'b0, rst_ni = 1'b1, terminal_low = 1'b0;
  logic         psel_i = 1'b0, penable_i = 1'b0, pwrite_i = 1'b0;
  logic [7:0]   paddr_i = '0;
  logic [31:0]  pwdata_i = '0, read_data;
  wire          io_i, io_low_o, pready_o, pslverr_o, irq_o, trace_valid_o;
  wire  [31:0]  prdata_o;
  wire  [175:0] trace_state_o;
  int           clocks = 0;

  assign io_i = !(terminal_low || io_low_o);
  ruim_top dut (.*);

  // Icarus has no `bind`.
  ruim_apb_assertions #(.AddressWidth(8)) apb (.*, .prdata_i(prdata_o), .pready_i(pready_o), .pslverr_i(pslverr_o));
  ruim_known_assertion #(.Width(2)) known (.clk_i, .rst_ni, .value_i({io_low_o, irq_o}));

  task automatic check_outputs;
    if (^{io_low_o, prdata_o, pready_o, pslverr_o, irq_o, trace_valid_o, trace_state_o} === 1'bx) begin
      $fatal(1, "an output is unknown after %0d clocks", clocks);
    end
  endtask

  task automatic run(input int count);
    repeat (count) begin
      #1 check_outputs();
      clk_i = 1'b1;
      #1 check_outputs();
      clk_i = 1'b0;
      clocks++;
      if (clocks > 100_000) $fatal(1, "the design hangs");
    end
  endtask

  task automatic access(input logic write, input logic [7:0] address, input logic [31:0] data);
    {psel_i, pwrite_i, paddr_i, pwdata_i} = {1'b1, write, address, data};
    run(1);
    penable_i = 1'b1;
    read_data = prdata_o;
    run(1);
    {psel_i, penable_i} = '0;
  endtask

  task automatic expect_read(input logic [7:0] address, input logic [31:0] value);
    access(1'b0, address, '0);
    if (read_data !== value) $fatal(1, "address %h holds %h, not %h", address, read_data, value);
  endtask

  task automatic read_every_address;
    for (int address = 0; address < 256; address++) access(1'b0, 8'(address), '0);
  endtask

  task automatic terminal_sends(input logic [7:0] data, input logic bad_parity);
    logic [13:0] levels;
    levels = {4'hF, ^{data, bad_parity}, data, 1'b0};
    for (int i = 0; i < 14; i++) begin
      terminal_low = !levels[i];
      run(Etu);
    end
  endtask

  task automatic terminal_expects(input logic [7:0] data, input logic refuse);
    logic [9:0] levels;
    while (io_i) run(1);
    for (int i = 0; i < 10; i++) begin
      run(Etu / 2);
      levels[i] = io_i;
      run(Etu / 2);
    end
    if (levels !== {^data, data, 1'b0}) $fatal(1, "the frame of %h is %b", data, levels);
    run(Etu / 2);
    terminal_low = refuse;
    run(Etu);
    terminal_low = 1'b0;
    run(1);
  endtask

  initial begin
    #1 rst_ni = 1'b0;
    run(1);
    rst_ni = 1'b1;
    read_every_address();

    access(1'b1, 8'h04, 32'h96);
    access(1'b1, 8'h18, 32'h3FF);
    access(1'b1, 8'h10, 32'h3B);
    terminal_expects(8'h3B, 1'b1);
    terminal_expects(8'h3B, 1'b0);
    terminal_sends(8'hA0, 1'b1);
    terminal_sends(8'hA0, 1'b0);
    expect_read(8'h10, 32'h2A0);
    access(1'b1, 8'h0C, 32'd40);
    terminal_expects(8'h60, 1'b0);
    access(1'b1, 8'h18, 32'h0);

    // The first test vector of 3GPP2 S.S0053 3.1, in the fast mode and then the fixed one.
    access(1'b1, 8'hA0, 32'h1);
    for (int fixed = 0; fixed < 2; fixed++) begin
      access(1'b1, 8'h80, 32'hCC381294);
      access(1'b1, 8'h84, 32'h9F4DCD0D);
      access(1'b1, 8'h88, 32'hC7792971);
      access(1'b1, 8'h8C, 32'hD75A96EC);
      access(1'b1, 8'h90, 32'h67D76FC6);
      access(1'b1, 8'h94, 32'h8080);
      access(1'b1, 8'h98, fixed ? 32'h7 : 32'h3);
      while (!irq_o) run(1);
      expect_read(8'h80, 32'h7A047F5A);
      expect_read(8'h8C, 32'hCC916289);
    end
    read_every_address();
    $display("No output is unknown at either edge of %0d clocks.", clocks);
    $finish;
  end
endmodule
