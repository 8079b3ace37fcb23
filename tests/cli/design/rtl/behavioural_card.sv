// A model with waits and delays. Its ATR has a byte from DPI, one from a plusarg and two of a memory.
`timescale 1us / 1ns
module behavioural_card (input logic clk, rst_n, inout wire io);
  import "DPI-C" function byte unsigned from_c(input byte unsigned value);
  import "DPI-C" function byte unsigned from_cpp();

  logic [31:0] rom[4];
  logic [7:0]  serial, heard;
  logic        low = 1'b0;
  assign io = low ? 1'b0 : 1'bz;

  // One etu is 372 cycles of 4 MHz.
  task automatic send(input logic [7:0] data);
    logic [9:0] frame = {^data, data, 1'b0};
    for (int index = 0; index < 10; index++) begin
      low = !frame[index];
      #93;
    end
    low = 1'b0;
    #200;
  endtask

  initial begin
    $readmemh("rom.hex", rom);
    if (!$value$plusargs("serial=%h", serial)) serial = 0;
    wait (rst_n);
    repeat (500) @(posedge clk);
    send(8'h3B);
    send(8'h04);
    send(from_c(from_cpp()));
    send(serial);
    send(rom[0][7:0]);
    send(rom[1][31:24]);
    @(negedge io) #10 $finish;
  end
endmodule
