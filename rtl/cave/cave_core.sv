// SPDX-License-Identifier: MIT OR Apache-2.0

// The CAVE core: one table probe a clock, and one more clock a round to rotate and permute.
//
// The sixteen registers shift up by a byte as each is mixed, so the one in hand is always at the
// top and no multiplexer picks it. In fixed-latency mode every search lasts 32 clocks.
module cave_core (
  input  logic         clk_i,
  input  logic         rst_ni,

  // Ignored while busy.
  input  logic         write_i,
  input  logic [2:0]   word_i,     // 0..3: R0-R3 .. R12-R15; 4: the LFSR; 5: off1 and off2
  input  logic [31:0]  wdata_i,
  input  logic         start_i,
  input  logic         rounds8_i,  // with start_i: eight rounds, not four
  input  logic         fixed_i,    // with start_i: a latency that does not depend on the data

  input  logic         zeroize_i,  // ends any run and clears all that depends on a key
  output logic         busy_o,     // from the clock after start_i until the last round_o
  output logic         round_o,    // for one clock: the state is that after a round
  output logic [127:0] regs_o,     // R0..R15
  output logic [31:0]  lfsr_o,
  output logic [15:0]  offsets_o   // off1, off2
);
  typedef enum logic [1:0] {
    Idle       = 2'd0,
    Permute    = 2'd1,
    SearchLow  = 2'd2,
    SearchHigh = 2'd3
  } step_e;
  localparam int SearchingBit = 1, HighBit = 0;  // of a step
  localparam int LfsrA = 24, LfsrB = 16;         // where those bytes of the LFSR begin

  step_e        step_q;
  logic [127:0] regs_q;
  logic [31:0]  lfsr_q;
  logic [7:0]   off1_q, off2_q;
  logic [2:0]   round_q;     // counts down to 0
  logic [3:0]   position_q;
  logic [4:0]   probes_q;
  logic [7:0]   first_q;     // R0 as the round found it, which R15 needs
  logic [3:0]   low_mask_q;
  logic         fixed_q;
  logic         settled_q;   // fixed latency: found, and looking at the same entry until time is up

  logic       searching, high;
  logic [7:0] current, following;  // the register in hand, and the next

  assign searching = step_q[SearchingBit];
  assign high      = step_q[HighBit];
  assign current   = regs_q[127:120];
  assign following = regs_q[119:112];

  assign busy_o    = step_q != Idle;
  assign regs_o    = regs_q;
  assign lfsr_o    = lfsr_q;
  assign offsets_o = {off1_q, off2_q};

  // One probe. Its logic rests between searches, which saves power and simulation time.
  logic [7:0]  offset;
  logic [3:0]  nibble;
  logic [31:0] lfsr_probed;
  logic        found, finished;

  always_comb begin
    offset      = '0;
    nibble      = '0;
    lfsr_probed = '0;
    found       = 1'b0;
    finished    = 1'b0;
    if (searching) begin
      offset = high ? off2_q : off1_q;
      if (!settled_q) offset = offset + (current ^ (high ? lfsr_q[LfsrB+:8] : lfsr_q[LfsrA+:8]));
      // On a give-up this nibble equals the register's own, which is the result wanted.
      nibble   = cave_pkg::table_nibble(offset, high);
      found    = nibble != (high ? current[7:4] : current[3:0]);
      finished = &probes_q || (found && !fixed_q);

      lfsr_probed = cave_pkg::lfsr_step(lfsr_q);
      if (&probes_q) lfsr_probed[7:0] = lfsr_probed[7:0] + 8'd1;
      if (found) lfsr_probed = lfsr_q;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      step_q     <= Idle;
      regs_q     <= '0;
      lfsr_q     <= '0;
      off1_q     <= '0;
      off2_q     <= '0;
      round_q    <= '0;
      position_q <= '0;
      probes_q   <= '0;
      first_q    <= '0;
      low_mask_q <= '0;
      fixed_q    <= 1'b0;
      settled_q  <= 1'b0;
      round_o    <= 1'b0;
    end else if (zeroize_i) begin
      step_q     <= Idle;
      regs_q     <= '0;
      lfsr_q     <= '0;
      off1_q     <= '0;
      off2_q     <= '0;
      position_q <= '0;
      probes_q   <= '0;
      first_q    <= '0;
      low_mask_q <= '0;
      settled_q  <= 1'b0;
      round_o    <= 1'b0;
    end else if (step_q == Idle) begin
      round_o <= 1'b0;
      if (write_i) begin
        case (word_i)
          cave_pkg::WordRegs0: regs_q[127:96] <= wdata_i;
          cave_pkg::WordRegs1: regs_q[95:64] <= wdata_i;
          cave_pkg::WordRegs2: regs_q[63:32] <= wdata_i;
          cave_pkg::WordRegs3: regs_q[31:0] <= wdata_i;
          cave_pkg::WordLfsr:  lfsr_q <= wdata_i;
          default:             {off1_q, off2_q} <= wdata_i[15:0];
        endcase
      end
      if (start_i) begin
        step_q  <= SearchLow;
        round_q <= rounds8_i ? 3'd7 : 3'd3;
        fixed_q <= fixed_i;
      end
    end else if (step_q == Permute) begin
      regs_q  <= cave_pkg::permute({regs_q[0], regs_q[127:1]}, round_q);
      round_q <= round_q - 3'd1;
      round_o <= 1'b1;
      if (round_q == '0) step_q <= Idle;
      else step_q <= SearchLow;
    end else begin
      round_o   <= 1'b0;
      lfsr_q    <= lfsr_probed;
      probes_q  <= finished ? '0 : probes_q + 5'd1;
      settled_q <= found && !finished;
      if (step_q == SearchLow) begin
        off1_q     <= offset;
        low_mask_q <= nibble;
        if (position_q == '0) first_q <= current;
        if (finished) step_q <= SearchHigh;
      end else begin
        off2_q <= offset;
        if (finished) begin
          regs_q     <= {regs_q[119:0], {nibble, low_mask_q} ^ (&position_q ? first_q : following)};
          lfsr_q     <= cave_pkg::lfsr_step(lfsr_probed);
          position_q <= position_q + 4'd1;
          if (&position_q) step_q <= Permute;
          else step_q <= SearchLow;
        end
      end
    end
  end

`ifdef COVERAGE
  // verilator coverage_off
  step_e previous_q;
  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) previous_q <= Idle;
    else previous_q <= step_q;
  end
  // verilator coverage_on
  idle_to_low:     cover property (@(posedge clk_i) previous_q == Idle && step_q == SearchLow);
  low_to_high:     cover property (@(posedge clk_i) previous_q == SearchLow && step_q == SearchHigh);
  high_to_low:     cover property (@(posedge clk_i) previous_q == SearchHigh && step_q == SearchLow);
  high_to_permute: cover property (@(posedge clk_i) previous_q == SearchHigh && step_q == Permute);
  permute_to_low:  cover property (@(posedge clk_i) previous_q == Permute && step_q == SearchLow);
  permute_to_idle: cover property (@(posedge clk_i) previous_q == Permute && step_q == Idle);
  low_to_idle:     cover property (@(posedge clk_i) previous_q == SearchLow && step_q == Idle);
  high_to_idle:    cover property (@(posedge clk_i) previous_q == SearchHigh && step_q == Idle);
`endif
endmodule
