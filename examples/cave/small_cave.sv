// A CAVE core that keeps the table in a synchronous ROM, so a probe takes two clocks.
// It has one planted bug.
module small_cave (
  input  logic         clk,
  input  logic         reset,
  input  logic         write,
  input  logic [2:0]   word,
  input  logic [31:0]  wdata,
  input  logic         start,
  input  logic         rounds8,
  input  logic         fixed,
  input  logic         zeroize,
  output logic         busy,
  output logic         round,
  output logic [127:0] regs,
  output logic [31:0]  lfsr,
  output logic [15:0]  offsets
);
  typedef enum logic [2:0] {Idle, Fetch, Compare, Mix, Rotate, Look, Place} step_e;

  step_e        step;
  logic [127:0] old;      // the registers as the round, or its permutation, found them
  logic [7:0]   entry, mask;
  logic [4:0]   probes;
  logic [3:0]   index;
  logic [2:0]   number;   // of the round, counting down
  logic         high;     // searching for the high nibble
  logic         found;    // ...and only using up the time, for a fixed latency
  logic         padded;

  logic [7:0] rom[256];
  initial $readmemh("cave_table.hex", rom);

  wire [31:0] stepped = {^(lfsr & 32'h0040_0007), lfsr[31:1]};
  wire [7:0]  current = regs[8*(15-index)+:8];
  wire [7:0]  offset  = high ? offsets[7:0] + (lfsr[23:16] ^ current)
                             : offsets[15:8] + (lfsr[31:24] ^ current);
  wire [3:0]  nibble  = entry[4*high+:4];
  wire        differs = found || nibble != current[4*high+:4];
  wire        last    = probes == 31;

  assign busy = step != Idle;

  always_ff @(posedge clk) begin
    round <= 1'b0;
    if (reset || zeroize) begin
      step <= Idle;
      {regs, lfsr, offsets, old, entry, mask, probes, index, high, found} <= '0;
    end else begin
      case (step)
        Fetch: begin
          if (!found) begin
            offsets[8*!high+:8] <= offset;
            entry               <= rom[offset];
          end
          step <= Compare;
        end
        Compare: begin
          mask[4*high+:4] <= nibble;
          if (!differs) lfsr <= stepped;
          if (last || differs && !padded) begin
            {probes, found, high} <= {6'b0, !high};
            step <= high ? Mix : Fetch;
          end else begin
            {probes, found} <= {probes + 5'd1, differs};
            step <= Fetch;
          end
        end
        Mix: begin
          regs[8*(15-index)+:8] <= mask ^ old[8*(15-4'(index+4'd1))+:8];
          lfsr  <= stepped;
          index <= index + 4'd1;
          step  <= index == 15 ? Rotate : Fetch;
        end
        Rotate: begin
          old  <= {regs[0], regs[127:1]};
          step <= Look;
        end
        Look: begin
          entry <= rom[{1'b0, number, index}];
          step  <= Place;
        end
        Place: begin
          regs[8*(15-entry[3:0])+:8] <= old[8*(15-index)+:8];
          index <= index + 4'd1;
          step  <= Look;
          if (index == 15) begin
            round  <= 1'b1;
            number <= number - 3'd1;
            step   <= number == 0 ? Idle : Fetch;
          end
        end
        default: begin
          if (write && word < 4) regs[{~word[1:0], 5'b0}+:32] <= wdata;
          if (write && word == 4) lfsr <= wdata;
          if (write && word == 5) offsets <= wdata[15:0];
          if (start) {step, number, padded} <= {Fetch, rounds8, 2'b11, fixed};
        end
      endcase
      if (step == Fetch && index == 0) old <= regs;
    end
  end
endmodule
