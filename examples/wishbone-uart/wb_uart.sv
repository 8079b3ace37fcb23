// A card's UART on an 8-bit Wishbone bus. It runs on the system clock, counts the edges of CLK, and
// holds one byte in each direction. It has one planted bug.
//
//   0     DATA    a write sends a byte, and a read takes the one received
//   1     STATUS  bit 0: a byte was received; 1: its parity was bad; 2: busy sending
//   2     MODE    bit 0: inverse convention; 1: T=1, so no error signal and no repetition
//   3, 4  ETU     the length of a bit in sixteenths of a cycle of CLK, low byte first
module wb_uart (
  input  logic       wb_clk,
  input  logic       wb_rst,
  input  logic       wb_cyc,
  input  logic       wb_stb,
  input  logic       wb_we,
  input  logic [2:0] wb_adr,
  input  logic [7:0] wb_dat_i,
  output logic [7:0] wb_dat_o,
  output logic       wb_ack,
  output logic       irq,       // nothing is left to send

  input  logic       card_clk,
  input  logic       io_in,
  output logic       io_out,
  output logic       io_oe
);
  typedef enum logic [1:0] {Idle, Send, Receive} state_e;

  state_e      state;
  logic [2:0]  clk_sync;
  logic [1:0]  io_sync;
  logic        io_was_high;
  logic [15:0] etu, phase;  // the phase counts 32 for each cycle of CLK, so `etu` of it is half a bit
  logic [4:0]  half;        // half bits since the start edge
  logic [8:0]  shifter;
  logic [7:0]  outgoing, incoming;
  logic        inverse, t1, busy, refused, full, bad;

  wire       tick    = clk_sync[2:1] == 2'b01;
  wire       io_high = io_sync[1];
  wire       step    = phase + 16'd32 >= etu;
  wire [4:0] next    = half + 5'd1;
  wire       access  = wb_cyc && wb_stb && !wb_ack;
  // An even number of ones is sent, which in the inverse convention is an odd number of high levels.
  wire       parity_ok = ^shifter == inverse;

  // From a byte to its levels, or back.
  function automatic logic [7:0] coded(logic [7:0] bits);
    for (int at = 0; at < 8; at++) coded[at] = inverse ? !bits[7-at] : bits[at];
  endfunction

  assign io_out = 1'b0;
  assign irq    = !busy;

  always_ff @(posedge wb_clk) begin
    clk_sync <= {clk_sync[1:0], card_clk};
    io_sync  <= {io_sync[0], io_in};

    wb_ack <= access;
    if (access && wb_we) begin
      case (wb_adr)
        0:       {outgoing, busy} <= {wb_dat_i, 1'b1};
        2:       {t1, inverse} <= wb_dat_i[1:0];
        3:       etu[7:0] <= wb_dat_i;
        4:       etu[15:8] <= wb_dat_i;
        default: ;
      endcase
    end else if (access) begin
      wb_dat_o <= wb_adr == 0 ? incoming : {5'b0, busy, bad, full};
      if (wb_adr == 0) full <= 1'b0;
    end

    if (tick) begin
      io_was_high <= io_high;
      phase       <= phase + 16'd32 - (step ? etu : '0);
      if (step) half <= next;
      case (state)
        Send: if (step) begin
          if (next <= 20 && !next[0]) {shifter, io_oe} <= {1'b1, shifter[8:1], !shifter[0]};
          if (next == 22) refused <= !t1 && !io_high;
          if (next == 24 && !refused) {state, busy} <= {Idle, 1'b0};
          if (next == 26) state <= Idle;
        end
        Receive: if (step) begin
          if (next == 1 && io_high) state <= Idle;
          if (next <= 19 && next[0]) shifter <= {io_high, shifter[8:1]};
          if (next == 20) {incoming, bad, full} <= {coded(shifter[7:0]), !parity_ok, 1'b1};
          if (next == 20 && (parity_ok || t1)) state <= Idle;
          if (next == 21) io_oe <= 1'b1;
          if (next == 24) {state, io_oe} <= {Idle, 1'b0};
        end
        default: begin
          half <= '0;
          if (io_was_high && !io_high) begin
            {state, phase} <= {Receive, 16'd32};
          end else if (busy && io_high) begin
            {state, phase, io_oe} <= {Send, 16'd16, 1'b1};
            shifter <= {^outgoing ^ inverse, coded(outgoing)};
          end
        end
      endcase
    end

    if (wb_rst) {state, wb_ack, io_oe, io_was_high, busy, full} <= '0;
  end
endmodule
