// SPDX-License-Identifier: MIT OR Apache-2.0

// A sent frame is the byte asked for, and the line is never pulled out of turn, whatever the
// terminal does.
//
// An observer works out whose turn it is from the ports. Of the design it trusts only the timer's
// tick, which timer.sv proves.
module line_proof (
  input logic        clk_i,
  input logic        reset_i,
  input logic        terminal_low_i,
  input logic [7:0]  rate_i,
  input logic        inverse_i,
  input logic        error_signal_i,
  input logic [2:0]  retries_i,
  input logic [7:0]  guard_i,
  input logic [7:0]  turnaround_i,
  input logic [11:0] null_period_i,
  input logic        tx_enable_i,
  input logic        tx_valid_i,
  input logic [7:0]  tx_data_i
);
  logic rst_ni;
  assign rst_ni = !$initstate && !reset_i;

  logic       io, io_low, tx_take, tx_busy, rx_valid, parity_error;
  logic [7:0] rx_data;
  (* hierconn *) wire \dut.tick ;

  assign io = !terminal_low_i && !io_low;

  uart_line dut (
    .*,
    .io_i          (io),
    .io_low_o      (io_low),
    .tx_take_o     (tx_take),
    .tx_busy_o     (tx_busy),
    .rx_valid_o    (rx_valid),
    .rx_data_o     (rx_data),
    .parity_error_o(parity_error),
    .rx_limit_o    (),
    .refused_o     (),
    .gave_up_o     ()
  );

  localparam logic [1:0] Nobody = 2'd0, Terminal = 2'd1, Objection = 2'd2, Card = 2'd3;

  logic [1:0]  turn_q, turn;
  logic [13:0] half_q, half;  // the half etu in progress since the latest start edge, from 1
  logic [13:0] halves_over;   // at the end of this clock
  logic [2:0]  io_q;
  logic [1:0]  ticks_q, mode_q;
  logic [7:0]  asked_q;
  logic [15:0] heard_q, asked_frame, received_frame;
  logic        began, level, sample, wanted, may_begin_q, taken_q, refused_q, terminal_last_q;

  assign began          = turn_q == Nobody && io_low;
  assign turn           = began ? Card : turn_q;
  assign half           = began ? 14'd1 : half_q;
  assign halves_over    = half - 14'(!\dut.tick );
  assign level          = io_q[1];
  assign sample         = ticks_q[1];
  assign asked_frame    = standard_pkg::frame(inverse_i, asked_q);
  assign received_frame = standard_pkg::frame(inverse_i, rx_data);
  assign wanted = tx_busy ? refused_q && halves_over >= 14'd26
      : tx_valid_i || (null_period_i != '0 && halves_over >= {null_period_i, 1'b0});

  always_ff @(posedge clk_i) mode_q <= {inverse_i, error_signal_i};

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      turn_q          <= Nobody;
      half_q          <= 14'd8192;
      io_q            <= '1;
      ticks_q         <= '0;
      may_begin_q     <= 1'b0;
      taken_q         <= 1'b0;
      refused_q       <= 1'b0;
      terminal_last_q <= 1'b0;
    end else begin
      turn_q  <= turn;
      half_q  <= half + 14'(\dut.tick && !half[13]);
      io_q    <= {io_q[1:0], io};
      ticks_q <= {ticks_q[0], \dut.tick };
      taken_q <= tx_take;
      may_begin_q <= turn == Nobody && tx_enable_i && level && wanted
          && halves_over >= {terminal_last_q ? turnaround_i : guard_i, 1'b0};

      case (turn)
        Nobody: if (!tx_busy) begin
          asked_q <= tx_take ? tx_data_i : 8'h60;
          if (io_q[2] && !level) begin
            turn_q          <= Terminal;
            half_q          <= 14'd1;
            terminal_last_q <= 1'b1;
          end
        end
        Terminal: if (sample && !half[0]) begin
          heard_q[half[4:1]-4'd1] <= level;
          if (half == 14'd2 && level) turn_q <= Nobody;
          // The nine logic bits have even parity, so in the inverse convention the levels have odd.
          if (half == 14'd20) turn_q <= error_signal_i && ^{level, heard_q[8:1]} != inverse_i ? Objection : Nobody;
        end
        Objection: if (halves_over == 14'd24) turn_q <= Nobody;
        Card: begin
          terminal_last_q <= 1'b0;
          refused_q       <= error_signal_i && !level;
          if (error_signal_i ? sample && half == 14'd23 : halves_over == 14'd20) turn_q <= Nobody;
        end
      endcase
    end
  end

  always_comb begin
    assume (standard_pkg::valid(rate_i));
    // Firmware changes the convention and the protocol only between characters.
    if (turn != Nobody || tx_busy || rx_valid) assume ({inverse_i, error_signal_i} == mode_q);
  end

  always_comb begin
    if (rst_ni) begin
      frame_is_the_byte_asked_for: assert (turn != Card || io_low != asked_frame[4'((half-14'd1)>>1)]);
      taken_byte_is_sent: assert (!taken_q || began);
      frame_begins_only_in_turn: assert (!began || may_begin_q);
      terminal_is_not_interrupted: assert (turn != Terminal || !io_low);
      error_signal_keeps_its_window: assert (turn != Objection || io_low == (half > 14'd21));
      received_byte_is_the_frame:
      assert (!rx_valid || (received_frame[9:0] ^ {parity_error, 9'b0}) == heard_q[9:0]);

      a_byte_is_sent: cover (turn == Card && half == 14'd20 && asked_q == 8'h3F && inverse_i);
      a_refused_byte_is_repeated: cover (began && refused_q && !taken_q && asked_q == 8'hA5);
      a_byte_is_received: cover (rx_valid && rx_data == 8'hA0);
      an_error_is_signalled: cover (turn == Objection && io_low);
    end
  end

  // Lemmas.
  (* hierconn *) wire [2:0]  \dut.state_q , \dut.sync_q ;
  (* hierconn *) wire [1:0]  \dut.ticks_q ;
  (* hierconn *) wire [7:0]  \dut.shift_q ;
  (* hierconn *) wire        \dut.heard_q ;
  (* hierconn *) wire [13:0] \dut.half ;
  (* hierconn *) wire [10:0] \dut.u_timer.period_q , \dut.u_timer.phase_q ;
  (* hierconn *) wire [6:0]  \dut.u_timer.step_q ;

  logic [3:0] bits_sent, bits_sampled;
  assign bits_sent    = half > 14'd16 ? 4'd8 : 4'((half - 14'd1) >> 1);
  assign bits_sampled = half < 14'd3 ? 4'd0 : 4'((half - 14'(ticks_q != '0)) >> 1) - 4'd1;

  always_comb begin
    if (rst_ni) begin
      assert (\dut.half == half && \dut.sync_q == io_q && \dut.ticks_q == ticks_q);
      assert (half >= 14'd1 && half <= 14'd8192);
      assert (\dut.heard_q == (terminal_last_q && !began));
      assert (\dut.u_timer.step_q <= 7'd64);
      assert (\dut.u_timer.period_q >= 11'd186 && \dut.u_timer.period_q <= 11'd1024);
      assert (\dut.u_timer.phase_q < \dut.u_timer.period_q || (half == 14'd1 && \dut.u_timer.phase_q <= 11'd192));
      if (half > 14'd1 && ticks_q[0]) assert (!\dut.tick );
      if (half > 14'd2) assert (ticks_q != 2'b11);
      if (tx_busy) assert (\dut.shift_q == 8'({2{asked_frame[8:1]}} >> bits_sent));
      case (turn)
        Nobody: assert (\dut.state_q == 3'd0 || (\dut.state_q == 3'd5 && refused_q && half > 14'd22));
        Terminal: begin
          assert (\dut.state_q == 3'd1 && half <= 14'd20 && bits_sampled <= 4'd8);
          assert (8'((\dut.shift_q ^ (heard_q[8:1] << (4'd8 - bits_sampled))) >> (4'd8 - bits_sampled)) == '0);
          if (half > 14'd2 || (half == 14'd2 && ticks_q == '0)) assert (!heard_q[0]);
        end
        Objection: assert (\dut.state_q == 3'd2 && half >= 14'd20 && half <= 14'd24);
        Card: begin
          assert (\dut.state_q == 3'd4);
          assert (error_signal_i ? half < 14'd23 || (half == 14'd23 && ticks_q != '0) : half <= 14'd20);
        end
      endcase
    end
  end
endmodule
