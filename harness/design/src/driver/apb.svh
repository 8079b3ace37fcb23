  // APB: a setup phase, and an access phase until PREADY.
  logic bus_psel = 1'b0, bus_penable = 1'b0;
  wire        bus_pwrite = access_write;
  wire [31:0] bus_paddr  = access_address;
  wire [31:0] bus_pwdata = access_wdata;
  wire [3:0]  bus_pstrb  = {4{access_write}};
  assign access_done  = bus_penable && bus_pready[0];
  assign access_error = bus_pslverr[0];
  assign access_rdata = bus_prdata;
  always @(posedge bus_clock) begin
    if (access_done || master.drops()) {bus_psel, bus_penable} <= '0;
    else {bus_psel, bus_penable} <= {bus_psel || master.starts(), bus_psel};
  end
