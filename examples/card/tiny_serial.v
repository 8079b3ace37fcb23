// T=0 characters at the default rate, in the direct convention, with error signal and repetition.
module tiny_serial (
  input            clk,
  input            rst_n,
  input            line,
  output reg       pull,
  input            send,     // held, with tx, until done
  input      [7:0] tx,
  output     [7:0] rx,
  output reg       done      // a byte has been accepted, by either side
);
  localparam ETU = 372;
  localparam IDLE = 0, RECEIVE = 1, SEND = 2;

  reg [1:0] state;
  reg [8:0] clocks, frame;
  reg [4:0] etus, gap;  // since the latest start edge, and before we may make the next

  assign rx = frame[7:0];

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      {state, clocks, frame, etus, gap, pull, done} <= 0;
    end else begin
      done   <= 0;
      clocks <= clocks == ETU - 1 ? 0 : clocks + 1;
      if (clocks == ETU - 1 && etus != 31) etus <= etus + 1;
      case (state)
        RECEIVE: if (clocks == ETU / 2) begin
          if (etus == 0 && line) state <= IDLE;
          if (etus <= 9) frame <= {line, frame[8:1]};
          if (etus == 10) pull <= ^frame;
        end else if (clocks == ETU * 3 / 4 && etus == 11) begin
          done <= !pull;
          pull <= 0;
        end else if (clocks == ETU * 3 / 4 + 2 && etus == 11) begin
          state <= IDLE;
        end
        SEND: if (clocks == ETU - 1) begin
          {frame, pull} <= {1'b1, frame[8:1], !frame[0]};
          if (etus == 10) {done, gap} <= {line, line ? 5'd12 : 5'd14};
        end else if (etus >= 11 && line) begin
          state <= IDLE;
        end
        default: if (!line) begin
          {clocks, etus, gap} <= {9'd1, 5'd0, 5'd17};
          state <= RECEIVE;
        end else if (send && etus >= gap) begin
          {clocks, etus, frame, pull} <= {9'd0, 5'd0, ^tx, tx, 1'b1};
          state <= SEND;
        end
      endcase
    end
  end
endmodule
