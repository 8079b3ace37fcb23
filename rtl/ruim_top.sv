// SPDX-License-Identifier: MIT OR Apache-2.0

// The hardware of an R-UIM: the UART at addresses 00-7F and the CAVE accelerator at 80-FF.
//
// With the bus at rest and the line high, no flop leaves its reset value, so RST may rise at any
// phase of CLK and needs no synchroniser.
module ruim_top #(
  // Shows CAVE's state after each round. It leaks keys: ruim_silicon is the top without it.
  parameter bit TracePort = 1'b1
) (
  input  logic         clk_i,
  input  logic         rst_ni,
  input  logic         io_i,      // the level on the line
  output logic         io_low_o,  // 1 pulls the open-drain line low

  input  logic         psel_i,
  input  logic         penable_i,
  input  logic         pwrite_i,
  input  logic [7:0]   paddr_i,
  input  logic [31:0]  pwdata_i,
  output logic [31:0]  prdata_o,
  output logic         pready_o,
  output logic         pslverr_o,
  output logic         irq_o,

  output logic         trace_valid_o,
  output logic [175:0] trace_state_o
);
  localparam int CaveBit = 7;  // of the address

  logic [31:0] uart_prdata, cave_prdata;
  logic        uart_pready, uart_pslverr, uart_irq, cave_pready, cave_pslverr, cave_irq;
  logic        cave_selected_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) cave_selected_q <= 1'b0;
    else if (psel_i) cave_selected_q <= paddr_i[CaveBit];
  end

  assign prdata_o  = cave_selected_q ? cave_prdata : uart_prdata;
  assign pready_o  = cave_selected_q ? cave_pready : uart_pready;
  assign pslverr_o = cave_selected_q ? cave_pslverr : uart_pslverr;
  assign irq_o     = uart_irq || cave_irq;

  ruim_uart u_uart (
    .clk_i,
    .rst_ni,
    .io_i,
    .io_low_o,
    .psel_i   (psel_i && !paddr_i[CaveBit]),
    .penable_i,
    .pwrite_i,
    .paddr_i  (paddr_i[CaveBit-1:0]),
    .pwdata_i,
    .prdata_o (uart_prdata),
    .pready_o (uart_pready),
    .pslverr_o(uart_pslverr),
    .irq_o    (uart_irq)
  );

  ruim_cave #(.TracePort(TracePort)) u_cave (
    .clk_i,
    .rst_ni,
    .psel_i   (psel_i && paddr_i[CaveBit]),
    .penable_i,
    .pwrite_i,
    .paddr_i  (paddr_i[CaveBit-1:0]),
    .pwdata_i,
    .prdata_o (cave_prdata),
    .pready_o (cave_pready),
    .pslverr_o(cave_pslverr),
    .irq_o    (cave_irq),
    .trace_valid_o,
    .trace_state_o
  );
endmodule
