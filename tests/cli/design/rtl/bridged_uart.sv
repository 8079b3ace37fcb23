// The example UART behind other buses. Each slave adds wait states, and stops the simulation if the
// master breaks its specification. A register is at four times its number; address 40 answers with
// an error, and address 44 never answers.

// Runs one Wishbone access for as long as `go` is high, and says when it is over.
module bridge (
  input  logic clk, rst, go, we, card_clk, io_in,
  input  logic [7:0] address, wdata,
  output logic [7:0] rdata,
  output logic over, error, irq, io_low
);
  logic ack;
  assign error = go && address == 'h40;
  assign over  = ack || error;
  wb_uart uart (
    .wb_clk(clk), .wb_rst(rst), .wb_cyc(go && address < 'h40), .wb_stb(go), .wb_we(we), .wb_adr(address[4:2]),
    .wb_dat_i(wdata), .wb_dat_o(rdata), .wb_ack(ack), .irq, .card_clk, .io_in, .io_out(), .io_oe(io_low)
  );
endmodule

module apb_uart (
  input  logic PCLK, PRESETn, PSEL, PENABLE, PWRITE, card_clk, io_in,
  input  logic [11:0] PADDR,
  input  logic [15:0] PWDATA,
  input  logic [1:0] PSTRB,
  output logic [15:0] PRDATA,
  output logic PREADY, PSLVERR, irq, io_low
);
  logic        pending;
  logic [28:0] held;
  assign PRDATA[15:8] = '0;
  bridge bridge (
    .clk(PCLK), .rst(!PRESETn), .go(PENABLE), .we(PWRITE), .address(PADDR[7:0]), .wdata(PWDATA[7:0]),
    .rdata(PRDATA[7:0]), .over(PREADY), .error(PSLVERR), .*
  );
  always_ff @(posedge PCLK) begin
    {pending, held} <= {PRESETn && PSEL && !PREADY, PWRITE, PADDR, PWDATA};
    if (PRESETn && PENABLE != pending) $fatal(1, "PENABLE is out of phase");
    if (PRESETn && PENABLE && !(PSEL && held == {PWRITE, PADDR, PWDATA})) $fatal(1, "the access changed");
    if (PRESETn && PSEL && PSTRB != {2{PWRITE}}) $fatal(1, "wrong PSTRB");
  end
endmodule

// It gets RST, and leaves its logic running through it.
module ahb_uart (
  input  logic hclk, hresetn, rst_n, hsel_i, hwrite_i, hready_i, card_clk, io_in,
  input  logic [1:0] htrans_i,
  input  logic [2:0] hsize_i,
  input  logic [31:0] haddr_i, hwdata_i,
  output logic [31:0] hrdata_o,
  output logic hreadyout_o, hresp_o, irq, io_low
);
  logic       in_data_phase, write, over, erred;
  logic [7:0] address;
  assign hrdata_o[31:8] = '0;
  // An error response takes two clocks.
  assign hreadyout_o = !in_data_phase || (hresp_o ? erred : over);
  bridge bridge (
    .clk(hclk), .rst(!hresetn), .go(in_data_phase), .we(write), .wdata(hwdata_i[7:0]),
    .rdata(hrdata_o[7:0]), .error(hresp_o), .*
  );
  always_ff @(posedge hclk) begin
    erred <= hresp_o;
    if (hready_i) {in_data_phase, write, address} <= {hsel_i && htrans_i[1], hwrite_i, haddr_i[7:0]};
    if (!hresetn) in_data_phase <= 1'b0;
    else if (htrans_i[0] || htrans_i[1] && hsize_i != 2) $fatal(1, "not a single word");
  end
endmodule

// Takes a write's data three clocks before its address.
module axi_uart (
  input  logic aclk, aresetn, card_clk, io_in,
  input  logic s_axi_awvalid, s_axi_wvalid, s_axi_bready, s_axi_arvalid, s_axi_rready,
  input  logic [7:0] s_axi_awaddr, s_axi_araddr, s_axi_wdata,
  output logic [7:0] s_axi_rdata,
  output logic [1:0] s_axi_bresp, s_axi_rresp,
  output logic s_axi_awready, s_axi_wready, s_axi_bvalid, s_axi_arready, s_axi_rvalid, irq, io_low
);
  logic [2:0] has_data;
  logic [7:0] address, wdata;
  logic       go, we, over, error;
  assign {s_axi_wready, s_axi_awready, s_axi_arready} = {!has_data[0], has_data[2], !go};
  assign {s_axi_bvalid, s_axi_rvalid} = {over && we, over && !we};
  assign {s_axi_bresp, s_axi_rresp} = {2{error, 1'b0}};
  bridge bridge (.clk(aclk), .rst(!aresetn), .rdata(s_axi_rdata), .*);
  always_ff @(posedge aclk) begin
    has_data <= {has_data[1:0], has_data[0] || s_axi_wvalid};
    if (s_axi_wvalid && s_axi_wready) wdata <= s_axi_wdata;
    if (s_axi_awvalid && s_axi_awready) {go, we, address, has_data} <= {2'b11, s_axi_awaddr, 3'b0};
    if (s_axi_arvalid && s_axi_arready) {go, we, address} <= {2'b10, s_axi_araddr};
    if (s_axi_bvalid && s_axi_bready || s_axi_rvalid && s_axi_rready) go <= 1'b0;
    if (!aresetn) {go, has_data} <= '0;
    else if (has_data[0] && (s_axi_wvalid || !s_axi_awvalid)) $fatal(1, "a VALID ignored its READY");
  end
endmodule

// No bus. `edges` counts the clocks that found the strobe active.
module strobe_uart (
  input  logic sys_clk, rst_n, card_clk, io_in, strobe_n, we,
  input  logic [7:0] address, wdata,
  input  logic [71:0] wide_in,
  output logic [71:0] wide_out,
  output logic [7:0] rdata, edges,
  output logic idle, io_low
);
  assign wide_out = ~wide_in;
  bridge bridge (.clk(sys_clk), .rst(!rst_n), .go(!strobe_n), .over(), .error(), .irq(idle), .*);
  always_ff @(posedge sys_clk) edges <= rst_n ? edges + 8'(!strobe_n) : '0;
endmodule
