// Raises `differ` if any sequence of legal inputs can tell a mutant from the original: any line
// levels, any resets, and any accesses that keep to APB. Data is compared only while it is valid.
module miter (
  input  logic        clk,
  input  logic [15:0] mutant,
  input  logic        reset, terminal_low, begin_access, write,
  input  logic [7:0]  address,
  input  logic [31:0] data,
  output logic        differ
);
  logic        started = 1'b0, psel = 1'b0, penable = 1'b0, pwrite = 1'b0;
  logic [7:0]  paddr = '0;
  logic [31:0] pwdata = '0;

  logic [1:0]   io_low, pready, pslverr, irq, trace_valid;
  logic [63:0]  prdata;
  logic [351:0] trace_state;

  wire rst_n = started && !reset;
  wire ends  = psel && penable && pready[0];

  always_ff @(posedge clk) begin
    started <= 1'b1;
    penable <= rst_n && psel && !ends;
    if (!rst_n) psel <= 1'b0;
    else if (!psel || ends) {psel, pwrite, paddr, pwdata} <= {begin_access, write, address, data};
  end

`define PORTS(i) \
  .clk_i(clk), .rst_ni(rst_n), .io_i(!(terminal_low || io_low[0])), .io_low_o(io_low[i]), \
  .psel_i(psel), .penable_i(penable), .pwrite_i(pwrite), .paddr_i(paddr), .pwdata_i(pwdata), \
  .prdata_o(prdata[32*i+:32]), .pready_o(pready[i]), .pslverr_o(pslverr[i]), .irq_o(irq[i]), \
  .trace_valid_o(trace_valid[i]), .trace_state_o(trace_state[176*i+:176])

  ruim_top original (.mutant_i(16'd0), `PORTS(0));
  ruim_top mutated (.mutant_i(mutant), `PORTS(1));

  wire bus_differs = ^pready || ends && (^pslverr || !pwrite && !pslverr[0] && prdata[31:0] != prdata[63:32]);
  wire trace_differs = ^trace_valid || trace_valid[0] && trace_state[175:0] != trace_state[351:176];
  assign differ = started && ^io_low || rst_n && (^irq || psel && penable && bus_differs || trace_differs);
endmodule
