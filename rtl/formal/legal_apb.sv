// SPDX-License-Identifier: MIT OR Apache-2.0

// Assumes APB without wait states: an access phase follows each setup phase and nothing else, with
// the same request.
module legal_apb #(
  parameter int AddressWidth = 8
) (
  input  logic                    clk_i,
  input  logic                    rst_ni,
  input  logic                    psel_i,
  input  logic                    penable_i,
  input  logic                    pwrite_i,
  input  logic [AddressWidth-1:0] paddr_i,
  input  logic [31:0]             pwdata_i,
  output logic                    setup_q  // the last clock was a setup phase
);
  logic [AddressWidth+32:0] request_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) setup_q <= 1'b0;
    else setup_q <= psel_i && !penable_i;
  end
  always_ff @(posedge clk_i) request_q <= {pwrite_i, paddr_i, pwdata_i};

  always_comb begin
    assume ((psel_i && penable_i) == setup_q);
    if (setup_q) assume ({pwrite_i, paddr_i, pwdata_i} == request_q);
  end
endmodule
