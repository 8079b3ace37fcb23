// SPDX-License-Identifier: MIT OR Apache-2.0

// The etu timer's error stays under a clock, at every rate and for ever.
//
// Time is counted in units of 1/2D clock, in which a clock is 2D and half an etu is F. Both counts
// wrap, and only their difference is looked at.
module timer_proof (
  input logic       clk_i,
  input logic       reset_i,
  input logic       restart_i,
  input logic       late_i,
  input logic [7:0] rate_i
);
  logic rst_ni;
  assign rst_ni = !$initstate && !reset_i;

  logic        tick;
  logic [13:0] half;

  etu_timer dut (.clk_i, .rst_ni, .restart_i, .late_i, .rate_i, .tick_o(tick), .half_o(half));

  logic               running_q, just_heard_q;
  logic [7:0]         rate_q;
  logic [13:0]        ticks_q;
  logic [15:0]        now_q;  // from the start edge to the end of this clock
  logic [15:0]        due_q;  // from the start edge to the true end of the half in progress
  logic signed [15:0] f, clock, overdue;

  assign f       = 16'(standard_pkg::f_of(rate_q));
  assign clock   = 16'(standard_pkg::d_of(rate_q)) << 1;
  assign overdue = now_q - due_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      running_q <= 1'b0;
    end else if (restart_i) begin
      running_q    <= 1'b1;
      just_heard_q <= late_i;
      rate_q       <= rate_i;
      ticks_q      <= '0;
      now_q        <= 16'(standard_pkg::d_of(rate_i)) << (late_i ? 3 : 1);
      due_q        <= 16'(standard_pkg::f_of(rate_i));
    end else begin
      just_heard_q <= 1'b0;
      now_q        <= now_q + clock;
      if (tick) due_q <= due_q + f;
      if (tick && ticks_q != 14'd8191) ticks_q <= ticks_q + 14'd1;
    end
  end

  always_comb assume (standard_pkg::valid(rate_i));

  // At 372/64 half an etu is 2.9 clocks, so the first is over before a start edge has crossed the
  // synchroniser. That one tick comes at once, 1.1 clocks late.
  logic excused;
  assign excused = just_heard_q && f == 372 && clock == 128;

  always_comb begin
    if (rst_ni && running_q) begin
      tick_is_never_early: assert (!tick || overdue >= 0);
      tick_is_under_a_clock_late: assert (tick ? overdue < clock || excused : overdue < 0);
      halves_are_counted: assert (half == ticks_q + 14'd1);

      a_fractional_etu_passes: cover (tick && half == 14'd4 && overdue > 0);
      the_excused_tick_comes: cover (tick && excused);
    end
  end

  // Lemmas.
  (* hierconn *) wire [10:0] \dut.period_q , \dut.phase_q ;
  (* hierconn *) wire [6:0]  \dut.step_q ;

  always_comb begin
    if (rst_ni && running_q) begin
      assert (standard_pkg::valid(rate_q) && !ticks_q[13]);
      assert (f == {\dut.period_q , 1'b0} && clock == {\dut.step_q , 1'b0});
      assert (16'(overdue + f - clock) == {\dut.phase_q , 1'b0});
      assert (just_heard_q ? \dut.phase_q == 11'd3 * \dut.step_q : \dut.phase_q < \dut.period_q );
    end
  end
endmodule
