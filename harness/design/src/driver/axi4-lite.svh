  // AXI4-Lite: each VALID stays high until its own READY, and responses are always welcome.
  logic bus_awvalid = 1'b0, bus_wvalid = 1'b0, bus_arvalid = 1'b0;
  wire [31:0] bus_awaddr = access_address, bus_araddr = access_address, bus_wdata = access_wdata;
  wire [3:0]  bus_wstrb  = '1;
  wire        bus_bready = 1'b1, bus_rready = 1'b1;
  wire [2:0]  unaccepted = {bus_awvalid, bus_wvalid, bus_arvalid}
                           & ~{bus_awready[0], bus_wready[0], bus_arready[0]};
  assign access_done  = unaccepted == 0 && (access_write ? bus_bvalid[0] : bus_rvalid[0]);
  assign access_error = (access_write ? bus_bresp : bus_rresp) != 0;
  assign access_rdata = bus_rdata;
  always @(posedge bus_clock) begin
    if (master.starts()) {bus_awvalid, bus_wvalid, bus_arvalid} <= master.starts_write() ? 3'b110 : 3'b001;
    else {bus_awvalid, bus_wvalid, bus_arvalid} <= master.drops() ? '0 : unaccepted;
  end
