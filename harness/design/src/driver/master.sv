// Carries out the waits and bus accesses of a user's driver, one at a time.

// verilator coverage_off
module ruim_own_master #(
  // A new command during an access means that the card was reset. The access gets so many more clocks.
  parameter logic [31:0] GraceClocks = 0
) (
  input  logic        clk,
  input  logic        powered,
  input  logic        irq,

  input  logic [10:0] command,    // {tag, operation}; a new tag makes it a new command
  input  logic [63:0] operands,   // {address, data or clocks}
  output logic [41:0] response,   // {tag, status, data}
  output logic        attention,  // flips with each response

  // An access is under way from the edge at which `starts()` is true to that of `done` or `drops()`.
  output logic        write,
  output logic [31:0] address,
  output logic [31:0] wdata,
  input  logic        done,
  input  logic        error,
  input  logic [31:0] rdata
);
  // Enough for a block that holds the bus for a whole character or a whole CAVE run.
  localparam logic [31:0] MostClocks = 1_000_000;
  typedef enum logic [2:0] {Idle, Wait, WaitIrq, Read, Write} operation_e;
  typedef enum logic [1:0] {Done, Error, Hung} status_e;

  operation_e  state = Idle;
  logic [7:0]  tag   = '0;
  logic [31:0] left  = '0;  // clocks, the present one included

  initial {response, attention, write, address, wdata} = '0;

  wire in_access = state == Read || state == Write;

  // As wires, these would be worked out again at every edge of every clock, since they follow an input.
  function automatic logic is_new();
    return command[10:3] != tag;
  endfunction

  function automatic logic starts();
    return is_new() && powered && !in_access && command[2:0] >= Read;
  endfunction

  function automatic logic starts_write();
    return command[2:0] == Write;
  endfunction

  function automatic logic drops();
    return in_access && (!powered || left == 1 || is_new() && GraceClocks == 0);
  endfunction

  task automatic respond(logic [7:0] to, status_e status, logic [31:0] data);
    state     <= Idle;
    response  <= {to, status, data};
    attention <= !attention;
  endtask

  always @(posedge clk) begin
    if (in_access) begin
      left <= is_new() && left > GraceClocks ? GraceClocks : left - 1;
      if (done) respond(tag, error ? Error : Done, rdata);
      else if (drops()) respond(tag, Hung, MostClocks);
    end else if (is_new()) begin
      if (powered) begin
        tag   <= command[10:3];
        state <= operation_e'(command[2:0]);
        left  <= starts() ? MostClocks : operands[31:0] - 1;
        if (starts()) {write, address, wdata} <= {starts_write(), operands};
        else if (command[2:0] == WaitIrq && irq) respond(command[10:3], Done, 1);
        else if (command[2:0] != Idle && operands[31:0] == 1) respond(command[10:3], Done, 0);
      end
    end else if (state != Idle) begin
      left <= left - 1;
      if (state == WaitIrq && irq) respond(tag, Done, 1);
      else if (left == 1) respond(tag, Done, 0);
    end
  end
endmodule
