  // AHB-Lite: a single transfer. The data is on HWDATA in the data phase only.
  logic bus_hsel = 1'b0, data_phase = 1'b0;
  wire [1:0]  bus_htrans = {bus_hsel, 1'b0};  // NONSEQ or IDLE
  wire        bus_hwrite = access_write;
  wire [31:0] bus_haddr  = access_address;
  wire [2:0]  bus_hsize  = 3'($clog2(BusDataBits) - 3);
  wire [31:0] bus_hwdata = data_phase ? access_wdata : '0;
  // A slave's HREADYOUT counts only in its own data phase.
  wire        bus_hready = !data_phase || bus_hreadyout[0];
  assign access_done  = data_phase && bus_hreadyout[0];
  assign access_error = bus_hresp != 0;
  assign access_rdata = bus_hrdata;
  always @(posedge bus_clock) begin
    if (access_done || master.drops()) {bus_hsel, data_phase} <= '0;
    else {bus_hsel, data_phase} <= {master.starts(), bus_hsel || data_phase};
  end
