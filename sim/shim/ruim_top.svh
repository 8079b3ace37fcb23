assign card_high = 1'b0;

`ifdef RUIM_MUTANTS
// Logic that hangs on an input is evaluated at both edges of the clock, and on a register at one.
logic [15:0] chosen_mutant = '0;
always_ff @(posedge vcc) chosen_mutant <= mutant;
`endif

ruim_top dut (
`ifdef RUIM_MUTANTS
  .mutant_i     (chosen_mutant),
`endif
  .clk_i        (clk),
  .rst_ni       (rst_n),
  .io_i         (line),
  .io_low_o     (card_low),
  .psel_i       (psel),
  .penable_i    (penable),
  .pwrite_i     (pwrite),
  .paddr_i      (paddr),
  .pwdata_i     (pwdata),
  .prdata_o     (prdata),
  .pready_o     (pready),
  .pslverr_o    (pslverr),
  .irq_o        (irq),
  .trace_valid_o(trace_valid),
  .trace_state_o(trace_state)
);
