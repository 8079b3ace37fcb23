// VCC, CLK and RST of a card (ISO/IEC 7816-3 clause 6). CLK is a quarter of the system clock.
module reader_power (
  input  logic clk_i,
  input  logic rst_ni,
  input  logic activate_i,    // these three are pulses
  input  logic warm_reset_i,
  input  logic deactivate_i,
  input  logic stop_i,        // hold CLK
  input  logic stop_high_i,   // at this level
  output logic active_o,      // RST is high
  output logic off_o,
  output logic tick_o,        // CLK rises at this clock
  output logic vcc_o,
  output logic card_clk_o,
  output logic io_low_o
);
  typedef enum logic [2:0] {Off, Supply, Reset, Active, DropReset, DropClock, DropIo} state_e;
  localparam logic [8:0] ResetClocks = 9'd420, StepClocks = 9'd16;

  state_e     state_q;
  logic [8:0] count_q;
  logic [1:0] divider_q;
  logic       runs, step_is_over;

  // CLK finishes its present half period before it stops.
  always_comb begin
    unique case (state_q)
      Reset, DropReset: runs = 1'b1;
      Active:           runs = !stop_i || card_clk_o != stop_high_i;
      default:          runs = card_clk_o;
    endcase
  end

  assign card_clk_o   = divider_q[1];
  assign tick_o       = runs && divider_q == 2'd1;
  assign step_is_over = count_q >= StepClocks;
  assign active_o     = state_q == Active;
  assign off_o        = state_q == Off;
  assign vcc_o        = state_q != Off;
  assign io_low_o     = state_q == Off || state_q == DropIo;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q <= Off;
      {count_q, divider_q} <= '0;
    end else begin
      if (runs) divider_q <= divider_q + 2'd1;
      if (state_q == Reset ? tick_o : !step_is_over) count_q <= count_q + 9'd1;
      unique case (state_q)
        Off:       if (activate_i)             {state_q, count_q} <= {Supply, 9'd0};
        Supply:    if (step_is_over)           {state_q, count_q} <= {Reset, 9'd0};
        Reset:     if (count_q >= ResetClocks) state_q <= Active;
        Active:    if (deactivate_i)           {state_q, count_q} <= {DropReset, 9'd0};
                   else if (warm_reset_i)      state_q <= Reset;
        DropReset: if (step_is_over)           {state_q, count_q} <= {DropClock, 9'd0};
        DropClock: if (step_is_over)           {state_q, count_q} <= {DropIo, 9'd0};
        default:   if (step_is_over)           state_q <= Off;
      endcase
    end
  end
endmodule
