// A card that does what its memory file says, so that one build shows every way to misbehave.
// A word of the script is an operation and an argument; scripted.rs names the operations.
module scripted_card #(
  parameter logic [7:0] Parameter = 0,
  parameter string      Script    = "none"
) (
  input  logic       clk,
  input  logic       reset,
  input  logic       por_n,
  input  logic [7:0] straps,
  input  logic       rx,
  output logic       tx,
  output logic       tx_off,
  output logic       ignored
);
  logic [15:0] script[256];
  initial begin
    if (!$test$plusargs("no_script")) $readmemh(Script, script);
    assert (script[0] != 16'hFFFF) else $error("no such operation");
  end

  logic [9:0] delay;
  logic [7:0] step, count, heard, never_reset, resets;
  logic       done, pull;

  wire        awake     = &delay;
  wire [7:0]  operation = awake ? script[step][15:8] : '0;
  wire [7:0]  argument  = script[step][7:0];
  wire [39:0] values    = {resets, never_reset, straps, `MACRO, Parameter};

  tiny_serial serial (
    .clk, .rst_n(!reset), .line(rx), .pull, .done, .rx(heard),
    .send(operation inside {1, 2}), .tx(operation == 1 ? argument : values[8*argument+:8])
  );

  wire ring = operation == 11 && !ring;

  assign tx      = !pull && operation != 4 && !ring;
  assign tx_off  = tx && operation != 5;
  assign ignored = done;

  // False until the first reset, which is no fault.
  always_comb assert (awake || step == 0);

  always_ff @(posedge clk) if (operation == 255) never_reset <= heard;

  always_ff @(posedge clk or negedge por_n) begin
    if (!por_n) resets <= '0;
    else if (delay == 1) resets <= resets + 8'd1;
  end

  always @(posedge clk or posedge reset) begin
    if (reset) begin
      {delay, step, count} <= '0;
    end else begin
      if (!awake) delay <= delay + 10'd1;
      case (operation)
        1, 2: if (done) step <= step + 8'd1;
        3: if (done) {step, count} <= count + 8'd1 == argument ? {step + 8'd1, 8'd0} : {step, count + 8'd1};
        6: begin
          $display("to the console");
          $fdisplay(32'h8000_0001, "to standard output");
          step <= step + 8'd1;
        end
        7:  $finish;
        8:  assert (argument == 1) else $error("the argument is %0d", argument);
        9:  $fatal(1, "beyond repair");
        10: for (logic [7:0] odd = 1; odd != argument; odd += 2) count <= odd;
        default: ;
      endcase
    end
  end
endmodule
