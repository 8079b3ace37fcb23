// A UART with the documented registers and a timing of its own: each access has a wait state, and
// each character starts half an etu later than it may.
module small_uart (
  input  logic        pclk,
  input  logic        presetn,
  input  logic        io_in,
  output logic        io_low,
  input  logic        psel,
  input  logic        penable,
  input  logic        pwrite,
  input  logic [6:0]  paddr,
  input  logic [31:0] pwdata,
  output logic [31:0] prdata,
  output logic        pready,
  output logic        pslverr,
  output logic        irq
);
  localparam logic [6:0] Ctrl = 'h00, Rate = 'h04, Guard = 'h08, Null = 'h0C;
  localparam logic [6:0] Data = 'h10, Status = 'h14, IrqEnable = 'h18;

  // ISO/IEC 7816-3 tables 7 and 8; 0 is reserved.
  localparam logic [11:0] F[16] = '{372, 372, 558, 744, 1116, 1488, 1860, 0, 0, 512, 768, 1024, 1536, 2048, 0, 0};
  localparam logic [6:0]  D[16] = '{0, 1, 2, 4, 8, 16, 32, 64, 12, 20, 0, 0, 0, 0, 0, 0};

  logic [5:0]  ctrl, flags;
  logic [7:0]  rate;
  logic [15:0] guard;
  logic [11:0] null_period;
  logic [9:0]  irq_enable;

  logic [7:0] tx_fifo[8];
  logic [8:0] rx_fifo[8], received;
  logic [3:0] tx_in, tx_out, rx_in, rx_out, errors;
  logic       taken, arrived, sending;

  wire       tx_empty = tx_in == tx_out, tx_full = (tx_in ^ tx_out) == 8;
  wire       rx_empty = rx_in == rx_out, rx_full = (rx_in ^ rx_out) == 8;
  wire [9:0] status   = {flags, tx_full, tx_empty && !sending, tx_empty, !rx_empty};
  wire       unused   = ^pwdata[31:16];

  assign irq = |(status & irq_enable);

  small_line u_line (
    .clk         (pclk),
    .rst_n       (presetn),
    .io_in,
    .io_low,
    .f           (F[rate[7:4]]),
    .d           (D[rate[3:0]]),
    .inverse     (ctrl[0]),
    .error_signal(ctrl[1]),
    .enable      (ctrl[2] && !flags[5] && !errors[3]),
    .retries     (ctrl[5:3]),
    .guard       (guard[7:0]),
    .turnaround  (guard[15:8]),
    .null_period,
    .waiting     (!tx_empty),
    .next_byte   (tx_fifo[tx_out[2:0]]),
    .taken,
    .sending,
    .arrived,
    .received,
    .errors
  );

  // An access is carried out in its wait state.
  wire       access  = psel && penable && !pready;
  wire [5:0] cleared = access && pwrite && paddr == Status ? pwdata[9:4] : '0;
  wire       push    = access && pwrite && paddr == Data;

  always_ff @(posedge pclk or negedge presetn) begin
    if (!presetn) begin
      {ctrl, rate, guard} <= {6'h26, 8'h11, 16'h100C};
      {flags, null_period, irq_enable, tx_in, tx_out, rx_in, rx_out, prdata, pready, pslverr} <= '0;
    end else begin
      pready <= access;
      flags  <= flags & ~cleared | {errors, push && tx_full, arrived && rx_full};
      if (taken && !tx_empty) tx_out <= tx_out + 4'd1;
      if (arrived && !rx_full) begin
        rx_fifo[rx_in[2:0]] <= received;
        rx_in               <= rx_in + 4'd1;
      end
      if (push && !tx_full) begin
        tx_fifo[tx_in[2:0]] <= pwdata[7:0];
        tx_in               <= tx_in + 4'd1;
      end
      if (access) begin
        {prdata, pslverr} <= '0;
        case (paddr)
          Ctrl: begin
            prdata[5:0] <= ctrl;
            if (pwrite) ctrl <= pwdata[5:0];
            if (pwrite && pwdata[6]) {tx_in, tx_out, rx_in, rx_out} <= '0;
          end
          Rate: begin
            prdata[7:0] <= rate;
            if (pwrite && (F[pwdata[7:4]] == 0 || D[pwdata[3:0]] == 0)) pslverr <= 1'b1;
            else if (pwrite) rate <= pwdata[7:0];
          end
          Data: begin
            if (!pwrite && !rx_empty) {prdata[9:0], rx_out} <= {1'b1, rx_fifo[rx_out[2:0]], rx_out + 4'd1};
          end
          Guard:     if (pwrite) guard <= pwdata[15:0]; else prdata[15:0] <= guard;
          Null:      if (pwrite) null_period <= pwdata[11:0]; else prdata[11:0] <= null_period;
          IrqEnable: if (pwrite) irq_enable <= pwdata[9:0]; else prdata[9:0] <= irq_enable;
          Status:    prdata[9:0] <= status;
          default:   pslverr <= 1'b1;
        endcase
      end
    end
  end
endmodule
