// Multiplies modulo a 512-bit number, for the Diffie-Hellman exchange of an A-key. It takes one bit
// of the second factor a clock, where the processor would need some 30,000 clocks a product.
//
// Each long register is written or read as sixteen words at one address, the top word first. The
// accumulator must be less than the modulus.
module soc_multiplier (
  input  logic        clk_i,
  input  logic        rst_ni,
  input  logic        valid_i,  // held until ready_o
  input  logic        write_i,
  input  logic [2:0]  address_i,
  input  logic [31:0] wdata_i,
  output logic [31:0] rdata_o,
  output logic        ready_o
);
  localparam logic [2:0] Modulus = 3'd0, Base = 3'd1, Accumulator = 3'd2;
  // An access to one of these ends when the accumulator has been multiplied by itself or by the base.
  localparam logic [2:0] Square = 3'd3, Multiply = 3'd4;

  logic [511:0] modulus_q, base_q, accumulator_q, sum_q;
  logic [9:0]   step_q;
  logic         working;

  assign working = address_i == Square || address_i == Multiply;
  assign ready_o = !working || step_q == 10'd512;
  assign rdata_o = accumulator_q[511-:32];

  function automatic logic [511:0] add(input logic [511:0] a, input logic [511:0] b);
    logic [512:0] sum;
    sum = 513'(a) + 513'(b);
    if (sum >= 513'(modulus_q)) sum = sum - 513'(modulus_q);
    add = sum[511:0];
  endfunction

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      step_q <= '0;
      sum_q  <= '0;
    end else if (valid_i) begin
      if (!ready_o) begin
        step_q <= step_q + 10'd1;
        if (address_i == Square ? accumulator_q[~step_q[8:0]] : base_q[~step_q[8:0]]) begin
          sum_q <= add(add(sum_q, sum_q), accumulator_q);
        end else begin
          sum_q <= add(sum_q, sum_q);
        end
      end else if (working) begin
        accumulator_q <= sum_q;
        step_q        <= '0;
        sum_q         <= '0;
      end else if (address_i == Accumulator) begin
        accumulator_q <= {accumulator_q[479:0], write_i ? wdata_i : 32'd0};
      end else if (write_i) begin
        if (address_i == Modulus) modulus_q <= {modulus_q[479:0], wdata_i};
        if (address_i == Base) base_q <= {base_q[479:0], wdata_i};
      end
    end
  end
endmodule
