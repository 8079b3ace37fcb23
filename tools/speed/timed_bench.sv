// A plain testbench for timed_card, which Verilator's own `main` runs. It selects the MF `commands`
// times, and prints how many cycles of CLK that took.
`timescale 1ns / 1ps
module timed_bench;
  localparam int Cycle = 280, Etu = 372 * Cycle;

  logic clk = 1'b0, rst_n = 1'b0, pull = 1'b0;
  logic [7:0] heard;
  logic [15:0] oscillations;
  int commands;
  tri1 io;
  assign io = pull ? 1'b0 : 1'bz;
  always #(Cycle / 2) clk = !clk;

  timed_card dut (.*);

  task automatic send(input logic [7:0] data);
    logic [11:0] frame = {2'b11, ^data, data, 1'b0};
    for (int index = 0; index < 12; index++) begin
      pull = !frame[index];
      #Etu;
    end
  endtask

  task automatic receive();
    @(negedge io) #(Etu / 2);
    for (int index = 0; index < 8; index++) #Etu heard[index] = io;
    #(Etu * 3);
  endtask

  initial begin
    if (!$value$plusargs("commands=%d", commands)) commands = 1;
    #(400 * Cycle) rst_n = 1'b1;
    repeat (2) receive();
    repeat (commands) begin
      #Etu send(8'hA0);
      send(8'hA4);
      send(8'h00);
      send(8'h00);
      send(8'h02);
      receive();
      #Etu send(8'h3F);
      send(8'h00);
      repeat (2) receive();
      if (heard != 8'h16) $fatal(1, "the card answered %h", heard);
    end
    $display("%0d cycles, %0d", $time / 64'(Cycle), oscillations);
    $finish;
  end
endmodule
