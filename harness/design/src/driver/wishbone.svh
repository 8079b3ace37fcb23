  // Wishbone: a classic single cycle, until ACK or ERR.
  logic bus_cyc = 1'b0;
  wire        bus_stb   = bus_cyc;
  wire        bus_we    = bus_cyc && access_write;
  wire [31:0] bus_adr   = access_address;
  wire [31:0] bus_dat_w = access_wdata;
  wire [3:0]  bus_sel   = '1;
  assign access_done  = bus_cyc && (bus_ack[0] || bus_err[0]);
  assign access_error = bus_err[0];
  assign access_rdata = bus_dat_r;
  always @(posedge bus_clock) bus_cyc <= master.starts() || bus_cyc && !access_done && !master.drops();
