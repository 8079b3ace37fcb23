// Sends and receives characters (ISO/IEC 7816-3 clause 7). It has one planted bug.
//
// Time runs from the latest start edge, in units of which a clock has D and an etu has F.
module small_line (
  input  logic        clk,
  input  logic        rst_n,
  input  logic        io_in,
  output logic        io_low,
  input  logic [11:0] f,
  input  logic [6:0]  d,
  input  logic        inverse,
  input  logic        error_signal,
  input  logic        enable,
  input  logic [2:0]  retries,
  input  logic [7:0]  guard,
  input  logic [7:0]  turnaround,
  input  logic [11:0] null_period,
  input  logic        waiting,    // next_byte is to be sent
  input  logic [7:0]  next_byte,
  output logic        taken,
  output logic        sending,
  output logic        arrived,
  output logic [8:0]  received,   // a bad-parity mark, and the byte
  output logic [3:0]  errors      // gave up, refused, too many bad copies, bad parity
);
  typedef enum logic [2:0] {Idle, Receive, Complain, Send, Listen, Repeat} state_e;

  state_e      state;
  logic [23:0] now, etu, tick;
  logic [8:0]  levels;
  logic [7:0]  last_byte;
  logic [3:0]  bits;
  logic [2:0]  sync, repeats;
  logic        heard;  // the latest character was the terminal's

  function automatic logic [7:0] recode(input logic [7:0] value);
    logic [7:0] reversed = {<<{value}};
    return inverse ? ~reversed : value;
  endfunction

  function automatic logic [23:0] halves(input logic [12:0] count);
    return 24'(count) * (etu >> 1);
  endfunction

  // The synchroniser shows the line two clocks late.
  function automatic logic seen(input logic [4:0] half);
    return now > halves(13'(half)) + 2 * tick;
  endfunction

  function automatic logic may_start_after(input logic [11:0] etus);
    return enable && sync[1] && now >= halves({etus, 1'b1})
        && now >= halves({4'b0, heard ? turnaround : guard, 1'b1});
  endfunction

  task automatic send(input logic [7:0] value);
    {state, heard, io_low, bits} <= {Send, 2'b01, 4'd1};
    {now, etu, tick} <= {24'(d), 24'(f), 24'(d)};
    levels    <= {^value ^ inverse, recode(value)};
    last_byte <= value;
  endtask

  assign sending = state inside {Send, Listen, Repeat};

  always_ff @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      state <= Idle;
      {now, sync} <= '1;
      {etu, tick, io_low, taken, arrived, errors, repeats, heard} <= '0;
    end else begin
      sync <= {sync[1:0], io_in};
      if (now < 24'hF0_0000) now <= now + tick;
      {taken, arrived, errors} <= '0;
      case (state)
        Receive: begin
          if (seen({bits, 1'b1})) begin
            {bits, levels} <= {bits + 4'd1, sync[1], levels[8:1]};
            if (bits == 0 && sync[1]) state <= Idle;
            if (bits == 9) begin
              automatic logic bad = ^{sync[1], levels[8:1], inverse};
              received <= {bad, recode(levels[8:1])};
              if (bad && error_signal) begin
                {state, repeats} <= {Complain, repeats + 3'd1};
                errors[1:0]      <= {repeats == retries, 1'b1};
              end else begin
                {state, repeats, arrived, errors[0]} <= {Idle, 3'd0, 1'b1, bad};
              end
            end
          end
        end
        Complain: begin
          io_low <= now >= halves(21) && now < halves(24);
          if (now >= halves(24)) state <= Idle;
        end
        Send: begin
          if (now >= halves(13'({bits, 1'b0}))) begin
            {bits, levels, io_low} <= {bits + 4'd1, 1'b1, levels[8:1], !levels[0]};
            if (bits == 10) state <= error_signal ? Listen : Idle;
          end
        end
        Listen: begin
          if (seen(22)) begin
            errors[3:2] <= {!sync[1] && repeats == retries, !sync[1]};
            {state, repeats} <= sync[1] || repeats == retries ? {Idle, 3'd0} : {Repeat, repeats + 3'd1};
          end
        end
        Repeat: begin
          if (may_start_after(13)) send(waiting ? next_byte : last_byte);
        end
        default: begin
          if (sync[2:1] == 2'b10) begin
            {state, heard, bits} <= {Receive, 1'b1, 4'd0};
            {now, etu, tick} <= {24'(d) << 2, 24'(f), 24'(d)};
          end else if (waiting || null_period != 0) begin
            if (may_start_after(waiting ? '0 : null_period)) begin
              send(waiting ? next_byte : 8'h60);
              {taken, repeats} <= {waiting, 3'd0};
            end
          end
        end
      endcase
    end
  end
endmodule
