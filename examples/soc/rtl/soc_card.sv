// A whole R-UIM: PicoRV32 with its memories, the UART and the CAVE accelerator, all on the card's CLK.
// firmware/hardware.h has the same address map.
module soc_card (
  input  logic clk_i,
  input  logic rst_ni,    // the RST contact
  input  logic por_ni,    // low until VCC is good
  input  logic io_i,
  output logic io_low_o
);
  // Bits 30:28 of an address.
  localparam logic [2:0] Rom = 3'd0, Ram = 3'd1, Eeprom = 3'd2, Multiplier = 3'd3;
  localparam logic [2:0] Apb = 3'd4, Program = 3'd5, Sleep = 3'd6;

  // Reset falls at once, and rises in step with the clock.
  logic       contacts_ready, rst_n;
  logic [1:0] reset_q;

  assign contacts_ready = rst_ni && por_ni;
  assign rst_n          = reset_q[1];

  always_ff @(posedge clk_i or negedge contacts_ready) begin
    if (!contacts_ready) reset_q <= '0;
    else reset_q <= {reset_q[0], 1'b1};
  end

  // The processor announces each access a clock ahead, so the memories need no wait state.
  logic        valid, ready, next_read, next_write;
  logic [3:0]  strobes, next_strobes;
  logic [31:0] wdata, rdata, next_wdata;
  // verilator lint_off UNUSEDSIGNAL
  logic [31:0] address, next_address;  // no target decodes every bit
  // verilator lint_on UNUSEDSIGNAL
  logic [2:0]  target, next_target;

  assign target      = address[30:28];
  assign next_target = next_address[30:28];

  // The processor's clock stops while it waits for the APB, the EEPROM or an interrupt. That saves
  // power, and most of the time that a simulation takes. `waiting` changes only while CLK is high.
  logic waiting, cpu_clk;

  assign waiting = rst_n && valid && target >= Apb && !ready;
  assign cpu_clk = clk_i || waiting;

  // verilator lint_off PINMISSING
  picorv32 #(
    .ENABLE_COUNTERS(0),
    .BARREL_SHIFTER (1)
  ) u_cpu (
    .clk         (cpu_clk),
    .resetn      (rst_n),
    .mem_valid   (valid),
    .mem_ready   (ready),
    .mem_addr    (address),
    .mem_wdata   (wdata),
    .mem_wstrb   (strobes),
    .mem_rdata   (rdata),
    .mem_la_read (next_read),
    .mem_la_write(next_write),
    .mem_la_addr (next_address),
    .mem_la_wdata(next_wdata),
    .mem_la_wstrb(next_strobes),
    .pcpi_wr     (1'b0),
    .pcpi_rd     ('0),
    .pcpi_wait   (1'b0),
    .pcpi_ready  (1'b0),
    .irq         ('0)
  );
  // verilator lint_on PINMISSING

  logic [31:0] rom[8192], ram[8192], memory_rdata_q;

  initial $readmemh("rom.hex", rom);

  always_ff @(posedge cpu_clk) begin
    if (next_read) memory_rdata_q <= next_target == Rom ? rom[next_address[14:2]] : ram[next_address[14:2]];
    if (next_write && next_target == Ram) begin
      for (int lane = 0; lane < 4; lane++) begin
        if (next_strobes[lane]) ram[next_address[14:2]][8*lane+:8] <= next_wdata[8*lane+:8];
      end
    end
  end

  logic [31:0] eeprom_rdata;
  logic        programmed;

  soc_eeprom u_eeprom (
    .clk_i,
    .rst_ni   (rst_n),
    .address_i(address[15:2]),
    .rdata_o  (eeprom_rdata),
    .load_i   (valid && target == Eeprom ? strobes : '0),
    .wdata_i  (wdata),
    .program_i(valid && target == Program),
    .done_o   (programmed)
  );

  logic [31:0] multiplier_rdata;
  logic        multiplier_ready;

  soc_multiplier u_multiplier (
    .clk_i    (cpu_clk),
    .rst_ni   (rst_n),
    .valid_i  (valid && target == Multiplier),
    .write_i  (strobes != '0),
    .address_i(address[4:2]),
    .wdata_i  (wdata),
    .rdata_o  (multiplier_rdata),
    .ready_o  (multiplier_ready)
  );

  logic [31:0] prdata;
  logic        psel, penable_q, pready, irq;

  assign psel = valid && target == Apb;

  always_ff @(posedge clk_i or negedge rst_n) begin
    if (!rst_n) penable_q <= 1'b0;
    else penable_q <= psel && !(penable_q && pready);
  end

  // verilator lint_off PINCONNECTEMPTY
  ruim_silicon u_peripherals (
    .clk_i,
    .rst_ni   (rst_n),
    .io_i,
    .io_low_o,
    .psel_i   (psel),
    .penable_i(penable_q),
    .pwrite_i (strobes != '0),
    .paddr_i  (address[7:0]),
    .pwdata_i (wdata),
    .prdata_o (prdata),
    .pready_o (pready),
    .pslverr_o(),
    .irq_o    (irq)
  );
  // verilator lint_on PINCONNECTEMPTY

  always_comb begin
    case (target)
      Eeprom:     {ready, rdata} = {1'b1, eeprom_rdata};
      Multiplier: {ready, rdata} = {multiplier_ready, multiplier_rdata};
      Apb:        {ready, rdata} = {penable_q && pready, prdata};
      Program:    {ready, rdata} = {programmed, 32'd0};
      Sleep:      {ready, rdata} = {irq, 32'd0};
      default:    {ready, rdata} = {1'b1, memory_rdata_q};
    endcase
  end
endmodule
