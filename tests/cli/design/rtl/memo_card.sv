// A card with one file of 32 bytes, 2F01, which anyone may read and write. `bug` plants a fault.
module memo_card (
  input  logic       clk,
  input  logic       rst_n,
  input  logic [2:0] bug,
  input  logic       io_in,
  output logic       io_low,
  output logic [7:0] first_byte,
  output logic [7:0] noise
);
  localparam logic [2:0] TrustsRam = 1, Spills = 2, NoErrorSignal = 3, NoRepetition = 4, Wraps = 5;
  localparam logic [175:0] MfInfo = 176'h0000_0100_3F00_01_0000000000_09_0100010000_00000000;
  localparam logic [175:0] EfInfo = {120'h0000_0020_2F01_04_00_00FF44_01_02_0000, 56'h0};

  enum logic [3:0] {Wake, Atr, Header, Decode, Ack, Take, Give, Sw1, Sw2} state;
  logic [9:0]  delay;
  logic [15:0] sw, name;
  logic [7:0]  cla, ins, p1, p2, p3, at, rx, tx, stored, ram[32];
  logic [31:0] cached = '0;
  logic        in_ef, done, pull;

  wire [4:0] address = bug == Wraps ? 5'(at[3:0]) : at[4:0];
  wire       writes  = rst_n && state == Take && done && ins == 8'hD6;
  wire [7:0] info    = 8'((in_ef ? EfInfo : MfInfo) >> 8 * (21 - at));

  memo_memory u_mem (
    .clk, .address, .write(writes && bug != TrustsRam), .spill(bug == Spills), .wdata(rx),
    .rdata(stored), .first_byte
  );

  tiny_serial serial (
    .clk, .rst_n, .pull, .tx, .rx, .done, .send(state inside {Atr, Ack, Give, Sw1, Sw2}),
    .line(io_in || bug == NoRepetition && serial.state == 2 && serial.etus == 10)
  );
  assign io_low = pull && !(bug == NoErrorSignal && serial.state == 1);

  always_comb case (state)
    Atr:     tx = at == 0 ? 8'h3B : 8'h00;
    Ack:     tx = ins;
    Give:    tx = ins == 8'hC0 ? info : cached[address] ? ram[address] : stored;
    Sw1:     tx = sw[15:8];
    default: tx = sw[7:0];
  endcase

  always_ff @(posedge clk) if (writes) begin
    {ram[address], noise} <= {rx, rx};
    cached[address] <= 1'b1;
  end

  always_ff @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      state <= Wake;
      {delay, at, in_ef} <= '0;
    end else case (state)
      Wake: begin
        delay <= delay + 1'b1;
        if (&delay) state <= Atr;
      end
      Atr: if (done) begin
        at <= at == 1 ? 8'd0 : 8'd1;
        if (at == 1) state <= Header;
      end
      Header: if (done) begin
        {cla, ins, p1, p2, p3, at} <= {ins, p1, p2, p3, rx, at + 8'd1};
        if (at == 4) state <= Decode;
      end
      Decode: begin
        {sw, at} <= {16'h9000, p2};
        state <= Sw1;
        if (cla != 8'hA0) sw <= 16'h6E00;
        else if (!(ins inside {8'hA4, 8'hB0, 8'hC0, 8'hD6})) sw <= 16'h6D00;
        else if (ins inside {8'hB0, 8'hD6} && !in_ef) sw <= 16'h9400;
        else if (p3 == 0 || 9'(p2) + 9'(p3) > (ins == 8'hA4 ? 2 : ins == 8'hC0 ? 22 : 32)) sw <= 16'h6700;
        else state <= Ack;
      end
      Ack: if (done) state <= ins inside {8'hA4, 8'hD6} ? Take : Give;
      Take, Give: if (done) begin
        {name, at, p3} <= {name[7:0], rx, at + 8'd1, p3 - 8'd1};
        if (p3 == 1) state <= Sw1;
        if (p3 == 1 && ins == 8'hA4) case ({name[7:0], rx})
          16'h3F00: {sw, in_ef} <= {16'h9F16, 1'b0};
          16'h2F01: {sw, in_ef} <= {16'h9F0F, 1'b1};
          default:  sw <= 16'h9404;
        endcase
      end
      Sw1: if (done) state <= Sw2;
      default: if (done) begin
        at    <= '0;
        state <= Header;
      end
    endcase
  end
endmodule

module memo_memory #(
  parameter int Size = 32
) (
  input  logic       clk,
  input  logic [4:0] address,
  input  logic       write,
  input  logic       spill,
  input  logic [7:0] wdata,
  output logic [7:0] rdata,
  output logic [7:0] first_byte
);
  logic [7:0] cells[Size];
  logic [7:0] writes = '0;

  initial $readmemh("memo.hex", cells);

  assign rdata      = cells[address];
  assign first_byte = cells[0];

  always_ff @(posedge clk) if (write) begin
    cells[address] <= wdata;
    writes <= writes + 8'd1;
    if (spill) cells[address+5'd8] <= wdata;
  end
endmodule
