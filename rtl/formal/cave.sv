// SPDX-License-Identifier: MIT OR Apache-2.0

// CAVE always ends within its bound, and in fixed-latency mode at the same cycle, whatever the state
// and whatever its inputs do meanwhile.
module cave_proof (
  input logic        clk_i,
  input logic        reset_i,
  input logic        write_i,
  input logic [2:0]  word_i,
  input logic [31:0] wdata_i,
  input logic        start_i,
  input logic        rounds8_i,
  input logic        fixed_i,
  input logic        zeroize_i
);
  logic rst_ni;
  assign rst_ni = !$initstate && !reset_i;

  // Two searches of 32 probes for each of 16 registers, and a clock to permute.
  localparam logic [13:0] RoundClocks = 14'd1025;

  logic         busy, round;
  logic [175:0] state;

  cave_core dut (
    .*,
    .busy_o   (busy),
    .round_o  (round),
    .regs_o   (state[175:48]),
    .lfsr_o   (state[47:16]),
    .offsets_o(state[15:0])
  );

  (* hierconn *) wire [1:0] \dut.step_q ;
  (* hierconn *) wire [7:0] \dut.first_q ;
  (* hierconn *) wire [3:0] \dut.low_mask_q ;

  logic        running_q, rounds8_q, fixed_q, zeroized_q;
  logic [13:0] clocks_q, bound;
  logic [1:0]  last_step_q;
  logic [5:0]  step_clocks_q, step_clocks;

  assign bound       = RoundClocks << (rounds8_q ? 3 : 2);
  assign step_clocks = \dut.step_q == last_step_q ? step_clocks_q : '0;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      running_q   <= 1'b0;
      zeroized_q  <= 1'b0;
      last_step_q <= '0;
    end else begin
      running_q     <= (busy || start_i) && !zeroize_i;
      zeroized_q    <= zeroize_i;
      clocks_q      <= busy ? clocks_q + 14'd1 : '0;
      last_step_q   <= \dut.step_q ;
      step_clocks_q <= step_clocks + 6'd1;
      if (!busy) {rounds8_q, fixed_q} <= {rounds8_i, fixed_i};
    end
  end

  always_comb begin
    if (rst_ni) begin
      search_ends_within_32_probes: assert (!busy || step_clocks < 6'd32);
      run_ends_within_its_bound: assert (!busy || (running_q && clocks_q < bound));
      fixed_run_ends_at_its_bound: assert (!(running_q && fixed_q) || busy == (clocks_q < bound));
      zeroizing_leaves_nothing: assert (!zeroized_q || {busy, state, \dut.first_q , \dut.low_mask_q } == '0);

      a_fast_run_ends: cover (running_q && !busy && !fixed_q);
      a_fixed_run_ends: cover (running_q && !busy && fixed_q);
      a_search_takes_32_probes: cover (busy && !fixed_q && step_clocks == 6'd31);
      a_run_is_zeroized: cover (busy && zeroize_i && state != '0);
    end
  end

  // Lemmas.
  (* hierconn *) wire [2:0] \dut.round_q ;
  (* hierconn *) wire [3:0] \dut.position_q ;
  (* hierconn *) wire [4:0] \dut.probes_q ;
  (* hierconn *) wire       \dut.fixed_q ;

  logic [2:0]  rounds_over;
  logic [13:0] most_clocks;
  assign rounds_over = {rounds8_q, 2'b11} - \dut.round_q ;
  assign most_clocks = RoundClocks * 14'(rounds_over)
      + (\dut.step_q [1] ? 14'({\dut.position_q , \dut.step_q [0], \dut.probes_q }) : 14'd1024);

  always_comb begin
    if (rst_ni) begin
      if (!\dut.step_q [1]) assert (\dut.position_q == '0 && \dut.probes_q == '0);
      if (busy) begin
        assert (\dut.fixed_q == fixed_q && (rounds8_q || !\dut.round_q [2]));
        assert (step_clocks == \dut.probes_q );
        assert (fixed_q ? clocks_q == most_clocks : clocks_q <= most_clocks);
      end
    end
  end
endmodule
