// A smart-card reader on AHB-Lite. README.md describes its registers.
module reader (
  input  logic        HCLK,
  input  logic        HRESETn,
  input  logic        HSEL,
  input  logic        HREADY,
  // verilator lint_off UNUSEDSIGNAL
  input  logic [1:0]  HTRANS,
  input  logic [4:0]  HADDR,
  input  logic [31:0] HWDATA,
  // verilator lint_on UNUSEDSIGNAL
  input  logic        HWRITE,
  output logic [31:0] HRDATA,
  output logic        HREADYOUT,
  output logic        HRESP,
  output logic        irq,
  output logic        sim_vcc,
  output logic        sim_clk,
  output logic        sim_rst,
  input  logic        sim_io_in,
  output logic        sim_io_low
);
  localparam logic [2:0] Command = 3'd0, Mode = 3'd1, Rate = 3'd2, Data = 3'd3, Status = 3'd4;

  logic [2:0]  register_q;
  logic        reads_q, writes_q;
  logic        inverse_q, t1_q, stop_q, stop_high_q, sending_q, gave_up_q;
  logic [11:0] f_q;
  logic [6:0]  d_q;
  logic [7:0]  tx_data_q, rx_data;
  logic [8:0]  fifo_q[4];
  logic [2:0]  head_q, tail_q;
  logic        commands, is_empty, is_full, off, tick, power_low, line_low;
  logic        tx_done, rx_valid, rx_bad, gave_up;

  assign {HREADYOUT, HRESP} = 2'b10;
  assign commands   = writes_q && register_q == Command;
  assign is_empty   = head_q == tail_q;
  assign is_full    = head_q == (tail_q ^ 3'b100);
  assign irq        = !is_empty;
  assign sim_io_low = power_low || line_low;

  always_comb begin
    unique case (register_q)
      Mode:    HRDATA = {28'd0, stop_high_q, stop_q, t1_q, inverse_q};
      Rate:    HRDATA = {9'd0, d_q, 4'd0, f_q};
      Data:    HRDATA = is_empty ? '1 : 32'(fifo_q[head_q[1:0]]);
      Status:  HRDATA = {28'd0, gave_up_q, sending_q, off, sim_rst};
      default: HRDATA = '0;
    endcase
  end

  always_ff @(posedge HCLK or negedge HRESETn) begin
    if (!HRESETn) begin
      {register_q, reads_q, writes_q} <= '0;
      {inverse_q, t1_q, stop_q, stop_high_q, sending_q, gave_up_q} <= '0;
      {f_q, d_q} <= {12'd372, 7'd1};
      {tx_data_q, head_q, tail_q} <= '0;
    end else begin
      if (HREADY) begin
        register_q <= HADDR[4:2];
        reads_q    <= HSEL && HTRANS[1] && !HWRITE;
        writes_q   <= HSEL && HTRANS[1] && HWRITE;
      end
      if (tx_done || gave_up) sending_q <= 1'b0;
      if (gave_up)            gave_up_q <= 1'b1;
      if (writes_q && register_q == Mode) {stop_high_q, stop_q, t1_q, inverse_q} <= HWDATA[3:0];
      if (writes_q && register_q == Rate) {d_q, f_q} <= {HWDATA[22:16], HWDATA[11:0]};
      if (writes_q && register_q == Data && !sending_q) {sending_q, tx_data_q} <= {1'b1, HWDATA[7:0]};
      if (reads_q && register_q == Data && !is_empty) head_q <= head_q + 3'd1;
      if (rx_valid && !is_full) tail_q <= tail_q + 3'd1;
      if (!sim_rst) {head_q, tail_q, sending_q, gave_up_q} <= '0;
    end
  end

  always_ff @(posedge HCLK) begin
    if (rx_valid && !is_full) fifo_q[tail_q[1:0]] <= {rx_bad, rx_data};
  end

  reader_power u_power (
    .clk_i(HCLK), .rst_ni(HRESETn),
    .activate_i(commands && HWDATA[0]), .warm_reset_i(commands && HWDATA[1]),
    .deactivate_i(commands && HWDATA[2]), .stop_i(stop_q), .stop_high_i(stop_high_q),
    .active_o(sim_rst), .off_o(off), .tick_o(tick),
    .vcc_o(sim_vcc), .card_clk_o(sim_clk), .io_low_o(power_low)
  );

  // verilator lint_off PINCONNECTEMPTY
  reader_line u_line (
    .clk_i(HCLK), .rst_ni(HRESETn), .tick_i(tick), .enable_i(sim_rst),
    .f_i(f_q), .d_i(d_q), .inverse_i(inverse_q), .repeats_i(!t1_q),
    .guard_i(t1_q ? 9'd11 : 9'd12), .turnaround_i(9'd12),
    .tx_valid_i(sending_q), .tx_data_i(tx_data_q), .tx_done_o(tx_done),
    .rx_valid_o(rx_valid), .rx_data_o(rx_data), .rx_bad_o(rx_bad), .gave_up_o(gave_up),
    .start_o(), .etus_o(), .io_i(sim_io_in), .io_low_o(line_low)
  );
  // verilator lint_on PINCONNECTEMPTY
endmodule
