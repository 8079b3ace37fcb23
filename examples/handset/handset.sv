// The SIM interface of a handset, which runs by itself. README.md describes what it does.
module handset (
  input  logic clk,
  input  logic reset,
  output logic sim_vdd,
  output logic sim_clk,
  output logic sim_reset_n,
  inout  wire  sim_io
);
  typedef enum logic [3:0] {
    Off, Supply, Reset, Atr, PpsRequest, PpsResponse, Command, Next,
    BeforeStop, Stopped, AfterStop, DropReset, DropClock, DropIo, Finished
  } state_e;
  localparam logic [2:0] Select = 3'd0, GetResponse = 3'd1, Read = 3'd2, Update = 3'd3, Sleep = 3'd4;
  localparam logic [15:0] StepClocks = 16'd16, OffClocks = 16'd2000;
  // A waiting time is over this many clocks after its limit.
  localparam logic [39:0] Slack = 40'd64;

  state_e      state_q;
  logic [15:0] clocks_q, etus;
  logic [39:0] silence_q, work_wait_q, block_wait_q;
  logic [11:0] f_q, fi;
  logic [6:0]  d_q, di;
  logic [2:0]  step_q;
  logic [1:0]  attempts_q, pps_at_q;
  logic [7:0]  response_q[32], previous_q[32];
  logic [7:0]  ins, p3, index, command_byte, pps_byte, previous_sw2_q;
  logic [8:0]  guard, least_turnaround;
  logic        succeeded_q, pps_failed_q, declined_q;
  logic        runs, tick, writes, has_rate, negotiates, is_t1, in_protocol, line_low;
  logic        tx_done, rx_valid, rx_bad, gave_up, start;
  logic [7:0]  rx_data;

  logic        atr_begun, atr_done, atr_failed, inverse, specific, implicit, crc;
  logic [7:0]  ta1, n, wi, ifsc;
  logic [3:0]  protocol, bwi, cwi;
  logic [1:0]  stop_levels;
  logic        t0_sends, t0_stores, t0_done, t0_failed, t1_sends, t1_stores, t1_done, t1_failed;
  logic [7:0]  t0_index, t0_count, t1_index, t1_data, t1_address, t1_count, extension;

  // The contacts. CLK is half the system clock.
  always_comb begin
    unique case (state_q)
      Off, Supply, DropClock, DropIo, Finished: runs = sim_clk;
      Stopped:                                  runs = sim_clk == stop_levels[0];
      default:                                  runs = 1'b1;
    endcase
  end
  assign tick        = runs && !sim_clk;
  assign sim_vdd     = !(state_q inside {Off, Finished});
  assign sim_reset_n = state_q inside {[Atr:AfterStop]};
  assign sim_io      = line_low || state_q inside {Off, DropIo, Finished} ? 1'b0 : 1'bz;

  // What the ATR asks for.
  always_comb begin
    unique case (ta1[7:4])
      4'h0, 4'h1: fi = 12'd372;
      4'h2:       fi = 12'd558;
      4'h3:       fi = 12'd744;
      4'h4:       fi = 12'd1116;
      4'h5:       fi = 12'd1488;
      4'h6:       fi = 12'd1860;
      4'h9:       fi = 12'd512;
      4'hA:       fi = 12'd768;
      4'hB:       fi = 12'd1024;
      4'hC:       fi = 12'd1536;
      4'hD:       fi = 12'd2048;
      default:    fi = '0;
    endcase
    unique case (ta1[3:0]) inside
      [4'h1:4'h7]: di = 7'd1 << (ta1[2:0] - 3'd1);
      4'h8:        di = 7'd12;
      4'h9:        di = 7'd20;
      default:     di = '0;
    endcase
  end
  assign has_rate         = di != '0 && fi >= {1'b0, di, 4'd0};
  assign negotiates       = !specific && has_rate && ta1 != 8'h11 && !pps_failed_q;
  assign is_t1            = protocol == 4'd1;
  assign in_protocol      = state_q inside {[Command:AfterStop]};
  assign guard            = n != 8'hFF ? 9'd12 + 9'(n) : is_t1 && in_protocol ? 9'd11 : 9'd12;
  assign least_turnaround = is_t1 ? 9'd22 : 9'd16;

  always_comb begin
    unique case (pps_at_q)
      2'd0: pps_byte = 8'hFF;
      2'd1: pps_byte = {3'b000, !declined_q, protocol};
      2'd2: pps_byte = ta1;
      2'd3: pps_byte = 8'hFF ^ {4'd0, protocol} ^ (declined_q ? 8'h00 : 8'h10 ^ ta1);
    endcase
  end

  // The commands.
  assign index  = is_t1 ? t1_index : t0_index;
  assign writes = step_q == Select || step_q == Update;
  always_comb begin
    unique case (step_q)
      Select:      {ins, p3} = {8'hA4, 8'd2};
      GetResponse: {ins, p3} = {8'hC0, previous_sw2_q};
      Read:        {ins, p3} = {8'hB0, previous_q[3]};
      Update:      {ins, p3} = {8'hD6, 8'd10};
      default:     {ins, p3} = {8'hFA, 8'd0};
    endcase
    unique case (index)
      8'd0:       command_byte = 8'hA0;
      8'd1:       command_byte = ins;
      8'd2, 8'd3: command_byte = 8'h00;
      8'd4:       command_byte = p3;
      default:    command_byte = step_q == Update ? previous_q[index[4:0] - 5'd5] : index[0] ? 8'h2F : 8'hE2;
    endcase
  end

  always_ff @(posedge clk) begin
    if (t0_stores && state_q == Command && !is_t1) response_q[t0_count[4:0]] <= rx_data;
    if (t1_stores && t1_address < 8'd32) response_q[t1_address[4:0]] <= rx_data;
    if (state_q == Next) begin
      previous_q     <= response_q;
      previous_sw2_q <= response_q[5'((is_t1 ? t1_count : t0_count) - 8'd1)];
    end
    if (start || !sim_reset_n) silence_q <= '0;
    else if (tick)             silence_q <= silence_q + 40'd1;
    if (start) begin
      work_wait_q  <= 40'd960 * 40'(wi) * (fi == '0 ? 40'd372 : 40'(fi));
      block_wait_q <= (40'd11 * 40'(f_q) + (40'd357120 << bwi)) * 40'(extension);
    end
  end

  task automatic enter(input state_e state);
    {state_q, clocks_q} <= {state, 16'd0};
  endtask

  always_ff @(posedge clk) begin
    if (reset) begin
      {state_q, clocks_q} <= {Off, OffClocks - StepClocks};
      {sim_clk, attempts_q, succeeded_q, pps_failed_q} <= '0;
    end else begin
      if (runs) sim_clk <= !sim_clk;
      if (state_q inside {Reset, BeforeStop, AfterStop} ? tick : 1'b1) clocks_q <= clocks_q + 16'd1;
      unique case (state_q)
        Off: if (clocks_q == OffClocks) enter(Supply);
        Supply: if (clocks_q == StepClocks) enter(Reset);
        Reset: begin
          {f_q, d_q, step_q, pps_at_q, declined_q} <= {12'd372, 7'd1, Select, 2'd0, 1'b0};
          if (clocks_q == 16'd450) enter(Atr);
        end

        Atr: if (atr_failed || (atr_begun ? etus > 16'd9600 : silence_q > 40'd40000 + Slack)) begin
          enter(DropReset);
        end else if (atr_done) begin
          if (specific) {f_q, d_q} <= {fi, di};
          if (protocol > 4'd1 || is_t1 && crc || specific && (implicit || !has_rate)) enter(DropReset);
          else enter(negotiates ? PpsRequest : Command);
        end

        PpsRequest: if (gave_up) begin
          enter(DropReset);
        end else if (tx_done) begin
          pps_at_q <= pps_at_q + 2'd1;
          if (pps_at_q == 2'd3) enter(PpsResponse);
        end

        PpsResponse: if (rx_valid && !rx_bad && pps_at_q == 2'd1 && rx_data == {4'd0, protocol}) begin
          {declined_q, pps_at_q} <= {1'b1, 2'd3};
        end else if (gave_up || etus > 16'd9600 || rx_valid && (rx_bad || rx_data != pps_byte)) begin
          pps_failed_q <= 1'b1;
          enter(DropReset);
        end else if (rx_valid) begin
          pps_at_q <= pps_at_q + 2'd1;
          if (pps_at_q == 2'd3) begin
            if (!declined_q) {f_q, d_q} <= {fi, di};
            enter(Command);
          end
        end

        Command: if (gave_up || t0_failed || t1_failed) enter(DropReset);
                 else if (t0_done || t1_done)           enter(Next);
        Next: begin
          step_q <= step_q + 3'd1;
          if (step_q == Sleep) succeeded_q <= 1'b1;
          enter(step_q == Sleep || step_q == Update && stop_levels != '0 ? BeforeStop : Command);
        end

        // The last guard time and 1,860 clocks pass before CLK stops, or the card is switched off.
        BeforeStop: if (etus < 16'd12)           clocks_q <= '0;
                    else if (clocks_q == 16'd1870) enter(succeeded_q ? DropReset : Stopped);
        Stopped:   if (clocks_q == OffClocks)  enter(AfterStop);
        AfterStop: if (clocks_q == 16'd750)    enter(Command);

        DropReset: if (clocks_q == StepClocks) enter(DropClock);
        DropClock: if (clocks_q == StepClocks) enter(DropIo);
        DropIo: if (clocks_q == StepClocks) begin
          attempts_q <= attempts_q + 2'd1;
          enter(succeeded_q || attempts_q == 2'd2 ? Finished : Off);
        end
        default: ;
      endcase
    end
  end

  reader_line u_line (
    .clk_i(clk), .rst_ni(!reset), .tick_i(tick), .enable_i(sim_reset_n),
    .f_i(f_q), .d_i(d_q), .inverse_i(inverse), .repeats_i(state_q != Atr && !is_t1),
    .guard_i(guard), .turnaround_i(guard > least_turnaround ? guard : least_turnaround),
    .tx_valid_i(state_q == PpsRequest || t0_sends || t1_sends),
    .tx_data_i(state_q == PpsRequest ? pps_byte : is_t1 ? t1_data : command_byte), .tx_done_o(tx_done),
    .rx_valid_o(rx_valid), .rx_data_o(rx_data), .rx_bad_o(rx_bad), .gave_up_o(gave_up),
    .start_o(start), .etus_o(etus), .io_i(sim_io), .io_low_o(line_low)
  );

  handset_atr u_atr (
    .clk_i(clk), .clear_i(state_q == Reset), .valid_i(rx_valid && state_q == Atr), .data_i(rx_data),
    .bad_i(rx_bad), .begun_o(atr_begun), .done_o(atr_done), .failed_o(atr_failed), .inverse_o(inverse),
    .ta1_o(ta1), .n_o(n), .specific_o(specific), .implicit_o(implicit), .protocol_o(protocol), .wi_o(wi),
    .ifsc_o(ifsc), .bwi_o(bwi), .cwi_o(cwi), .crc_o(crc), .stop_levels_o(stop_levels)
  );

  handset_t0 u_t0 (
    .clk_i(clk), .enable_i(state_q == Command && !is_t1), .writes_i(writes), .ins_i(ins), .p3_i(p3),
    .index_o(t0_index), .tx_valid_o(t0_sends), .tx_done_i(tx_done), .rx_valid_i(rx_valid),
    .rx_data_i(rx_data), .timeout_i(silence_q > work_wait_q + Slack), .store_o(t0_stores),
    .count_o(t0_count), .done_o(t0_done), .failed_o(t0_failed)
  );

  handset_t1 u_t1 (
    .clk_i(clk), .clear_i(state_q == Atr), .enable_i(state_q == Command && is_t1), .ifsc_i(ifsc),
    .length_i(writes ? p3 + 8'd5 : 8'd5), .index_o(t1_index), .command_i(command_byte),
    .tx_valid_o(t1_sends), .tx_data_o(t1_data), .tx_done_i(tx_done), .rx_valid_i(rx_valid),
    .rx_data_i(rx_data), .rx_bad_i(rx_bad), .extension_o(extension),
    .bwt_over_i(silence_q > block_wait_q + Slack), .cwt_over_i(etus > 16'd11 + (16'd1 << cwi)),
    .store_o(t1_stores), .address_o(t1_address), .count_o(t1_count), .done_o(t1_done), .failed_o(t1_failed)
  );
endmodule
