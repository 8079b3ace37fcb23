// A CAVE core on AXI4-Lite. It has no status register: while it runs, an access waits.
// It has one planted bug.
//
//   00 to 3C  one register each, R00 to R15
//   40        the LFSR
//   44        the two offsets, the first in bits 15 to 8
//   48        a write runs so many rounds
module axi_cave (
  input  logic        aclk,
  input  logic        aresetn,
  input  logic [6:0]  s_awaddr,
  input  logic        s_awvalid,
  output logic        s_awready,
  input  logic [31:0] s_wdata,
  input  logic        s_wvalid,
  output logic        s_wready,
  output logic [1:0]  s_bresp,
  output logic        s_bvalid,
  input  logic        s_bready,
  input  logic [6:0]  s_araddr,
  input  logic        s_arvalid,
  output logic        s_arready,
  output logic [31:0] s_rdata,
  output logic [1:0]  s_rresp,
  output logic        s_rvalid,
  input  logic        s_rready
);
  localparam logic [6:0] Lfsr = 'h40, Offsets = 'h44, Run = 'h48;
  localparam logic [1:0] Okay = 0, SlaveError = 2;
  typedef enum logic [2:0] {Idle, Low, High, Mix, Permute} step_e;

  step_e        step;
  logic [7:0]   regs[16], off1, off2, mask;
  logic [127:0] mixed;
  logic [31:0]  lfsr;
  logic [3:0]   index;
  logic [3:0]   probes;
  logic [2:0]   round;

  logic [7:0] rom[256];
  initial $readmemh("cave_table.hex", rom);

  wire         high    = step == High;
  wire [31:0]  stepped = {^(lfsr & 32'h0040_0007), lfsr[31:1]};
  wire [7:0]   offset  = high ? off2 + (lfsr[23:16] ^ regs[index]) : off1 + (lfsr[31:24] ^ regs[index]);
  wire [3:0]   nibble  = rom[offset][4*high+:4];
  wire         found   = nibble != regs[index][4*high+:4];

  assign s_awready = step == Idle && s_awvalid && s_wvalid && !s_bvalid;
  assign s_wready  = s_awready;
  assign s_arready = step == Idle && !s_rvalid;

  always_ff @(posedge aclk) begin
    if (s_bready) s_bvalid <= 1'b0;
    if (s_awready) begin
      {s_bvalid, s_bresp} <= {1'b1, s_awaddr > Run ? SlaveError : Okay};
      if (s_awaddr < Lfsr) regs[s_awaddr[5:2]] <= s_wdata[7:0];
      if (s_awaddr == Lfsr) lfsr <= s_wdata;
      if (s_awaddr == Offsets) {off1, off2} <= s_wdata[15:0];
      if (s_awaddr == Run) {step, round} <= {Low, s_wdata[2:0] - 3'd1};
    end

    if (s_rready) s_rvalid <= 1'b0;
    if (s_arvalid && s_arready) begin
      {s_rvalid, s_rresp} <= {1'b1, s_araddr > Offsets ? SlaveError : Okay};
      s_rdata <= s_araddr < Lfsr ? 32'(regs[s_araddr[5:2]]) : s_araddr == Lfsr ? lfsr : 32'({off1, off2});
    end

    case (step)
      Low, High: begin
        if (high) off2 <= offset;
        else off1 <= offset;
        mask[4*high+:4] <= nibble;
        probes <= found ? '0 : probes + 1;
        // A search gives up when its counter is full, and then adds one to the LFSR's last byte.
        if (!found) lfsr <= {stepped[31:8], stepped[7:0] + 8'(&probes)};
        if (found || &probes) step <= high ? Mix : High;
      end
      Mix: begin
        mixed <= {mixed[119:0], mask ^ regs[index+4'd1]};
        lfsr  <= stepped;
        index <= index + 4'd1;
        step  <= index == 15 ? Permute : Low;
      end
      // The bytes leave from the top of `mixed`, each with the bit before it: a rotation by one.
      Permute: begin
        regs[rom[{1'b0, round, index}][3:0]] <= {mixed[0], mixed[127:121]};
        mixed <= {mixed[119:0], mixed[127:120]};
        index <= index + 4'd1;
        if (index == 15) {step, round} <= {round == 0 ? Idle : Low, round - 3'd1};
      end
      default: {index, probes} <= '0;
    endcase

    if (!aresetn) {step, s_bvalid, s_rvalid} <= '0;
  end
endmodule
