// A card with two files, the MF and EF_ICCID, and three commands. It has one planted bug.
`include "gsm.vh"

module tiny_card #(
  parameter [15:0] ATR_DELAY = 500  // clocks from reset to the ATR
) (
  input CLK,
  input RST,
  inout IO,
  input SCAN_EN  // cuts the card off from the line
);
  // Where things lie in the ROM, and their lengths.
  localparam [7:0] ATR = 0, ATR_SIZE = 2, MF_INFO = 2, MF_INFO_SIZE = 22;
  localparam [7:0] EF_INFO = 24, EF_INFO_SIZE = 15, ICCID = 39, ICCID_SIZE = 10;
  localparam [2:0] WAKE = 0, HEADER = 1, DECODE = 2, ACK = 3, NAME = 4, DATA = 5, SW1 = 6, SW2 = 7;

  reg [7:0] rom[0:255];
  initial $readmemh("rom.hex", rom);

  reg [2:0]  state;
  reg [15:0] delay, sw;
  reg [7:0]  cla, ins, p1, p2, p3, address;
  reg [8:0]  left;
  reg        in_ef, info_waits;

  wire [7:0] rx;
  wire       pull, done;
  wire [7:0] tx = state == ACK ? ins : state == DATA ? rom[address] : state == SW1 ? sw[15:8] : sw[7:0];

  assign IO = pull && !SCAN_EN ? 1'b0 : 1'bz;
  tiny_serial serial (
    .clk(CLK), .rst_n(RST), .line(IO), .pull(pull),
    .send(state == ACK || state >= DATA), .tx(tx), .rx(rx), .done(done)
  );

  wire [8:0] wanted    = {p3 == 0, p3};
  wire [7:0] info_size = in_ef ? EF_INFO_SIZE : MF_INFO_SIZE;

  task refuse(input [15:0] status);
    {state, sw} <= {SW1, status};
  endtask

  // Acknowledges the command, unless it asks for more than `size` bytes from `start`.
  task offer(input [7:0] start, input [7:0] size);
    if (wanted > {1'b0, size}) refuse({8'h67, size});
    else {state, address, left, sw} <= {ACK, start, wanted, `SW_OK};
  endtask

  always @(posedge CLK or negedge RST) begin
    if (!RST) begin
      {state, delay, in_ef, info_waits} <= {WAKE, ATR_DELAY, 2'b01};
    end else case (state)
      WAKE: begin
        delay <= delay - 1;
        if (delay == 0) {state, address, left, sw} <= {DATA, ATR, 1'b0, ATR_SIZE, 16'd0};
      end
      HEADER: if (done) begin
        {cla, ins, p1, p2, p3, left} <= {ins, p1, p2, p3, rx, left - 9'd1};
        if (left == 1) state <= DECODE;
      end
      DECODE: begin
        if (ins != `GET_RESPONSE) info_waits <= 0;
        if (cla != 8'hA0) refuse(`SW_UNKNOWN_CLASS);
        else case (ins)
          `SELECT:
            if ({p1, p2} != 0) refuse(`SW_WRONG_P1_P2);
            else if (p3 != 2) refuse(16'h6702);
            else {state, left} <= {ACK, 9'd2};
          `GET_RESPONSE:
            if ({p1, p2} != 0) refuse(`SW_WRONG_P1_P2);
            else if (!info_waits) refuse(`SW_NOTHING_WAITS);
            else offer(in_ef ? EF_INFO : MF_INFO, info_size);
          `READ_BINARY:
            if (!in_ef) refuse(`SW_NO_EF);
            else if ({p1, p2} >= {8'd0, ICCID_SIZE}) refuse(`SW_OUT_OF_RANGE);
            else offer(ICCID + p2, ICCID_SIZE);
          default: refuse(`SW_UNKNOWN_INS);
        endcase
      end
      ACK: if (done) state <= ins == `SELECT ? NAME : DATA;
      NAME: if (done) begin
        {p2, left} <= {rx, left - 9'd1};
        if (left == 1) case ({p2, rx})
          16'h3F00: {state, sw, in_ef, info_waits} <= {SW1, 8'h9F, MF_INFO_SIZE, 2'b01};
          16'h2FE2: {state, sw, in_ef, info_waits} <= {SW1, 8'h9F, EF_INFO_SIZE, 2'b11};
          default:  refuse(`SW_NOT_FOUND);
        endcase
      end
      DATA: if (done) begin
        {address, left} <= {address + 8'd1, left - 9'd1};
        // No status follows the ATR.
        if (left == 1) {state, left} <= {sw == 0 ? HEADER : SW1, 9'd5};
        if (left == 1 && sw != 0) info_waits <= 0;
      end
      SW1: if (done) state <= SW2;
      SW2: if (done) {state, left} <= {HEADER, 9'd5};
    endcase
  end
endmodule
