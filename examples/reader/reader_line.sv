// A terminal's characters, with error signal and repetition (ISO/IEC 7816-3 clause 7).
//
// It runs on the system clock and counts the rising edges of CLK, in half etus from the latest
// start edge. The rate is taken over at that edge, so a guard time ends at the rate it began with.
module reader_line (
  input  logic        clk_i,
  input  logic        rst_ni,
  input  logic        tick_i,        // CLK rises at this clock
  input  logic        enable_i,      // low: let go of I/O, and forget the line
  input  logic [11:0] f_i,
  input  logic [6:0]  d_i,
  input  logic        inverse_i,
  input  logic        repeats_i,     // give and heed error signals
  input  logic [8:0]  guard_i,       // etus from our own start edge to our next
  input  logic [8:0]  turnaround_i,  // and from the card's
  input  logic        tx_valid_i,    // holds, with its data, until tx_done_o or gave_up_o
  input  logic [7:0]  tx_data_i,
  output logic        tx_done_o,
  output logic        rx_valid_o,
  output logic [7:0]  rx_data_o,
  output logic        rx_bad_o,      // bad parity, which comes this far only without repeats_i
  output logic        gave_up_o,     // five copies of one character have failed
  output logic        start_o,       // a start edge of either side
  output logic [15:0] etus_o,        // since then
  input  logic        io_i,
  output logic        io_low_o
);
  typedef enum logic [1:0] {Idle, Send, Receive, Refuse} state_e;
  localparam logic [2:0] LastCopy = 3'd4;

  state_e      state_q;
  logic [2:0]  sync_q, copy_q;
  logic [11:0] f_q, phase_q, sum;
  logic [6:0]  d_q;
  logic [16:0] half_q, half;
  logic [8:0]  shift_q, frame, least;
  logic [7:0]  ordered, heard;
  logic        heard_last_q, line, falls, steps, may_send, parity_ok;

  assign line   = sync_q[1];
  assign falls  = sync_q[2] && !line;
  assign sum    = phase_q + {4'd0, d_q, 1'b0};
  assign steps  = tick_i && sum >= f_q && half_q != '1;
  assign half   = half_q + 17'(steps);
  assign etus_o = half_q[16:1];

  assign ordered   = inverse_i ? {<<{tx_data_i}} : tx_data_i;
  assign frame     = {^tx_data_i, ordered} ^ {9{inverse_i}};
  assign heard     = shift_q[8:1] ^ {8{inverse_i}};
  assign parity_ok = ^heard == (line ^ inverse_i);

  // A repetition waits 13 etu.
  assign least    = heard_last_q ? turnaround_i : copy_q != '0 && guard_i < 9'd13 ? 9'd13 : guard_i;
  assign may_send = tx_valid_i && !tx_done_o && !gave_up_o && tick_i && line && half[16:1] >= 16'(least);
  assign start_o  = enable_i && state_q == Idle && (falls || may_send);

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) sync_q <= '0;
    else         sync_q <= {sync_q[1:0], io_i};
  end

  always_ff @(posedge clk_i) begin
    if (!enable_i) begin
      {f_q, d_q, phase_q, half_q} <= {f_i, d_i, 12'd0, {17{1'b1}}};
    end else if (start_o) begin
      {f_q, d_q, phase_q, half_q} <= {f_i, d_i, 12'd0, 17'd0};
    end else if (tick_i) begin
      phase_q <= sum >= f_q ? sum - f_q : sum;
      half_q  <= half;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q <= Idle;
      {io_low_o, tx_done_o, rx_valid_o, rx_bad_o, gave_up_o, heard_last_q} <= '0;
      {copy_q, shift_q, rx_data_o} <= '0;
    end else if (!enable_i) begin
      state_q <= Idle;
      {io_low_o, tx_done_o, rx_valid_o, gave_up_o, copy_q} <= '0;
    end else begin
      {tx_done_o, rx_valid_o, gave_up_o} <= '0;
      unique case (state_q)
        Idle: if (falls) begin
          state_q      <= Receive;
          heard_last_q <= 1'b1;
        end else if (may_send) begin
          state_q      <= Send;
          heard_last_q <= 1'b0;
          shift_q      <= frame;
          io_low_o     <= 1'b1;
        end

        Send: if (steps && !half[0]) begin
          io_low_o <= !shift_q[0];
          shift_q  <= {1'b1, shift_q[8:1]};
          if (half == (repeats_i ? 17'd22 : 17'd20)) begin
            state_q <= Idle;
            copy_q  <= '0;
            if (!repeats_i || line)      tx_done_o <= 1'b1;
            else if (copy_q == LastCopy) gave_up_o <= 1'b1;
            else                         copy_q    <= copy_q + 3'd1;
          end
        end

        Receive: if (steps && half[0]) begin
          shift_q <= {line, shift_q[8:1]};
          if (half == 17'd1 && line) state_q <= Idle;  // a glitch
          if (half == 17'd19) begin
            if (repeats_i && !parity_ok) begin
              state_q <= Refuse;
            end else begin
              state_q    <= Idle;
              copy_q     <= '0;
              rx_valid_o <= 1'b1;
              rx_bad_o   <= !parity_ok;
              rx_data_o  <= inverse_i ? {<<{heard}} : heard;
            end
          end
        end

        Refuse: if (steps) begin
          if (half == 17'd21) io_low_o <= 1'b1;
          if (half == 17'd24) begin
            state_q   <= Idle;
            io_low_o  <= 1'b0;
            gave_up_o <= copy_q == LastCopy;
            copy_q    <= copy_q == LastCopy ? '0 : copy_q + 3'd1;
          end
        end
      endcase
    end
  end
endmodule
