// SPDX-License-Identifier: MIT OR Apache-2.0

// The rules of APB3 for both ends of one port, and that nothing on it is unknown when it counts.
// It only watches, so it can be bound to any completer. The assertions are immediate ones, which
// every simulator takes.
module ruim_apb_assertions #(
  parameter int AddressWidth = 7
) (
  input logic                    clk_i,
  input logic                    rst_ni,
  input logic                    psel_i,
  input logic                    penable_i,
  input logic                    pwrite_i,
  input logic [AddressWidth-1:0] paddr_i,
  input logic [31:0]             pwdata_i,
  input logic [31:0]             prdata_i,
  input logic                    pready_i,
  input logic                    pslverr_i
);
  logic                     pending_q;  // an access has begun, and not ended
  logic [AddressWidth+32:0] request, request_q;
  logic [32:0]              answer;

  assign request = {pwrite_i, paddr_i, pwrite_i ? pwdata_i : 32'd0};
  assign answer  = {pslverr_i, pwrite_i ? 32'd0 : prdata_i};

  always @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      pending_q <= 1'b0;
    end else if (rst_ni) begin
      pending_q <= psel_i && !(penable_i && pready_i);
      request_q <= request;

      assert (!$isunknown(psel_i)) else $error("APB: PSEL is unknown");
      if (psel_i) assert (!$isunknown(request)) else $error("APB: the request is unknown");
      if (pending_q) begin
        assert (psel_i && penable_i) else $error("APB: an access was abandoned");
        assert (request === request_q) else $error("APB: the request changed during an access");
        assert (!$isunknown(pready_i)) else $error("APB: PREADY is unknown");
        if (pready_i) assert (!$isunknown(answer)) else $error("APB: the answer is unknown");
      end else if (psel_i) begin
        assert (!penable_i) else $error("APB: an access has no setup phase");
      end
    end
  end
endmodule
