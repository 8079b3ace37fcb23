// A model of 64 KiB of EEPROM, in pages of 64 bytes. A chip has its foundry's macro here.
//
// Bytes are loaded into a page latch, and then programmed together. That takes time, in which they
// pass through four states: half erased, erased, half written and written. A reset or a loss of
// power leaves them as they are at that moment.
module soc_eeprom #(
  parameter int WriteClocks = 2048  // a power of two, from 128
) (
  input  logic        clk_i,
  input  logic        rst_ni,
  input  logic [13:0] address_i,  // of a word
  output logic [31:0] rdata_o,
  input  logic [3:0]  load_i,     // these bytes of wdata_i go to the latch
  input  logic [31:0] wdata_i,
  input  logic        program_i,  // held until done_o; writes the page that was loaded last
  output logic        done_o
);
  localparam int TimeBits = $clog2(WriteClocks);
  localparam logic [31:0] SlowBits = 32'h5AC3_693C;  // the cells that are the last to change

  logic [31:0] cells[16384];

  initial $readmemh("eeprom.hex", cells);

  logic [31:0]         latch_q[16];
  logic [63:0]         loaded_q;
  logic [9:0]          page_q;
  logic [TimeBits-1:0] time_q;
  logic [1:0]          phase;
  logic [3:0]          word;

  assign rdata_o       = cells[address_i];
  assign done_o        = &time_q;
  assign {phase, word} = time_q[TimeBits-1-:6];

  function automatic logic [31:0] after_phase(input logic [31:0] was, input logic [31:0] wanted);
    logic [31:0] chosen;
    for (int i = 0; i < 32; i++) chosen[i] = loaded_q[4*word+i/8];
    case (phase)
      2'd0:    after_phase = was | chosen & ~SlowBits;
      2'd1:    after_phase = was | chosen;
      2'd2:    after_phase = was & (~chosen | wanted | SlowBits);
      default: after_phase = was & (~chosen | wanted);
    endcase
  endfunction

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      loaded_q <= '0;
      time_q   <= '0;
    end else if (program_i) begin
      time_q <= time_q + 1'b1;
      if (&time_q[TimeBits-7:0]) cells[{page_q, word}] <= after_phase(cells[{page_q, word}], latch_q[word]);
      if (done_o) loaded_q <= '0;
    end else if (load_i != '0) begin
      page_q <= address_i[13:4];
      for (int lane = 0; lane < 4; lane++) begin
        if (load_i[lane]) begin
          latch_q[address_i[3:0]][8*lane+:8] <= wdata_i[8*lane+:8];
          loaded_q[4*address_i[3:0]+lane]    <= 1'b1;
        end
      end
    end
  end
endmodule
