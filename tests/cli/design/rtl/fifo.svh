// A receive FIFO for the example wb_uart, and the faults that a test can plant in the two.
localparam logic [7:0] NoGlitchFilter = 1, EarlySample = 2, Deaf = 3;
localparam logic [7:0] LostToStatusRead = 4, LostToDataRead = 5, OneParityMark = 6;

logic [7:0] fault;
logic [8:0] entries[4];
logic [1:0] head, tail;
logic       latest_mark;

wire       full     = head != tail;
wire [7:0] incoming = entries[head][7:0];
wire       bad      = fault == OneParityMark ? latest_mark : entries[head][8];
wire       reads    = access && !wb_we;
wire       lost     = reads && fault == (wb_adr == 0 ? LostToDataRead : LostToStatusRead);

always_ff @(posedge wb_clk) begin
  if (reads && wb_adr == 0 && full) head <= head + 2'd1;
  if (tick && step && state == Receive && next == 20 && (parity_ok || t1) && !lost) begin
    entries[tail] <= {!parity_ok, coded(shifter[7:0])};
    latest_mark   <= !parity_ok;
    tail          <= tail + 2'd1;
  end
  if (wb_rst) {head, tail} <= '0;
end
