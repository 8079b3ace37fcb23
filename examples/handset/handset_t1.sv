// One command under T=1, with LRC (ISO/IEC 7816-3 clause 11). It runs while enable_i is high.
module handset_t1 (
  input  logic       clk_i,
  input  logic       clear_i,      // an ATR has come
  input  logic       enable_i,
  input  logic [7:0] ifsc_i,       // the ATR's
  input  logic [7:0] length_i,     // of the command
  output logic [7:0] index_o,      // of the command's byte in command_i
  input  logic [7:0] command_i,
  output logic       tx_valid_o,
  output logic [7:0] tx_data_o,
  input  logic       tx_done_i,
  input  logic       rx_valid_i,
  input  logic [7:0] rx_data_i,
  input  logic       rx_bad_i,
  output logic [7:0] extension_o,  // the multiple of BWT that the card has
  input  logic       bwt_over_i,
  input  logic       cwt_over_i,
  output logic       store_o,      // rx_data_i is byte address_o of the response
  output logic [7:0] address_o,
  output logic [7:0] count_o,      // bytes of the response so far
  output logic       done_o,
  output logic       failed_o
);
  typedef enum logic [2:0] {Begin, Prepare, Send, Receive, Decide, Done, Failed} state_e;
  // What the card is to answer: our IFSD, a part of the command, an acknowledgement, or RESYNCH.
  typedef enum logic [1:0] {Announce, Inform, Acknowledge, Resynch} goal_e;
  localparam logic [7:0] Ifsd = 8'd64;

  state_e     state_q;
  goal_e      goal_q;
  logic [8:0] at_q;
  logic [7:0] pcb_q, len_q, inf_q, lrc_q, ifsc_q, offset_q, part_q, rest;
  logic [1:0] tries_q, resynchs_q;
  logic       ns_q, nr_q, announced_q, damaged_q, late_q;
  logic       is_last, more, is_sound, is_i, is_r, is_exchanging;

  assign rest       = length_i - offset_q;
  assign more       = part_q != rest;
  assign is_last    = at_q > 9'd2 && at_q == 9'(len_q) + 9'd3;
  assign index_o    = offset_q + at_q[7:0] - 8'd3;
  assign address_o  = count_o + at_q[7:0] - 8'd3;
  assign tx_valid_o = state_q == Send;
  assign store_o    = state_q == Receive && rx_valid_i && at_q > 9'd2 && !is_last && !pcb_q[7];
  assign done_o     = state_q == Done;
  assign failed_o   = state_q == Failed;

  assign is_sound      = !damaged_q && !late_q && lrc_q == '0;
  assign is_i          = is_sound && !pcb_q[7] && pcb_q[4:0] == '0;
  assign is_r          = is_sound && pcb_q[7:5] == 3'b100 && len_q == '0;
  assign is_exchanging = goal_q == Inform || goal_q == Acknowledge;

  always_comb begin
    if (at_q == 9'd0)      tx_data_o = '0;
    else if (at_q == 9'd1) tx_data_o = pcb_q;
    else if (at_q == 9'd2) tx_data_o = len_q;
    else if (is_last)      tx_data_o = lrc_q;
    else                   tx_data_o = pcb_q[7] ? inf_q : command_i;
  end

  always_ff @(posedge clk_i) begin
    if (!enable_i) begin
      state_q <= Begin;
      {resynchs_q, at_q, lrc_q} <= '0;
      extension_o <= 8'd1;
      if (clear_i) {ns_q, nr_q, announced_q, ifsc_q} <= {3'b000, ifsc_i};
    end else begin
      unique case (state_q)
        Begin: begin
          {offset_q, count_o, tries_q} <= '0;
          part_q  <= length_i < ifsc_q ? length_i : ifsc_q;
          goal_q  <= announced_q ? Inform : Announce;
          state_q <= Prepare;
        end

        Prepare: begin
          unique case (goal_q)
            Announce:    {pcb_q, len_q, inf_q} <= {8'hC1, 8'd1, Ifsd};
            Inform:      {pcb_q, len_q} <= {1'b0, ns_q, more, 5'd0, part_q};
            Acknowledge: {pcb_q, len_q} <= {3'b100, nr_q, 4'd0, 8'd0};
            Resynch:     {pcb_q, len_q} <= {8'hC0, 8'd0};
          endcase
          state_q <= Send;
        end

        Send: if (tx_done_i) begin
          at_q  <= at_q + 9'd1;
          lrc_q <= lrc_q ^ tx_data_o;
          if (is_last) {state_q, at_q, damaged_q, late_q} <= {Receive, 9'd0, 2'b00};
        end

        Receive: if (rx_valid_i) begin
          at_q  <= at_q + 9'd1;
          lrc_q <= lrc_q ^ rx_data_i;
          if (rx_bad_i) damaged_q <= 1'b1;
          if (at_q == 9'd1) pcb_q <= rx_data_i;
          if (at_q == 9'd2) len_q <= rx_data_i;
          if (at_q == 9'd3) inf_q <= rx_data_i;
          if (is_last) state_q <= Decide;
        end else if (at_q == '0 ? bwt_over_i : cwt_over_i) begin
          {state_q, late_q} <= {Decide, 1'b1};
        end

        Decide: begin
          {at_q, lrc_q, tries_q} <= '0;
          extension_o <= 8'd1;
          state_q     <= Prepare;
          if (is_sound && is_exchanging && pcb_q == 8'hC3 && len_q == 8'd1) begin
            {state_q, pcb_q, extension_o} <= {Send, 8'hE3, inf_q};
          end else if (is_sound && is_exchanging && pcb_q == 8'hC1 && len_q == 8'd1) begin
            {state_q, pcb_q, ifsc_q} <= {Send, 8'hE1, inf_q};
          end else if (is_sound && pcb_q == 8'hC2) begin
            state_q <= Failed;
          end else if (is_sound && goal_q == Announce && pcb_q == 8'hE1 && inf_q == Ifsd) begin
            {state_q, announced_q} <= {Begin, 1'b1};
          end else if (is_sound && goal_q == Resynch && pcb_q == 8'hE0) begin
            {state_q, ns_q, nr_q, ifsc_q} <= {Begin, 2'b00, ifsc_i};
          end else if (is_i && pcb_q[6] == nr_q && (goal_q == Acknowledge || goal_q == Inform && !more)) begin
            if (goal_q == Inform) ns_q <= !ns_q;
            nr_q    <= !nr_q;
            count_o <= count_o + len_q;
            goal_q  <= Acknowledge;
            if (!pcb_q[5]) state_q <= Done;
          end else if (is_r && goal_q == Inform && more && pcb_q[4] != ns_q) begin
            ns_q     <= !ns_q;
            offset_q <= offset_q + part_q;
            part_q   <= rest - part_q < ifsc_q ? rest - part_q : ifsc_q;
          end else if (tries_q == 2'd2) begin
            if (goal_q == Resynch || resynchs_q == 2'd1) state_q <= Failed;
            goal_q     <= Resynch;
            resynchs_q <= resynchs_q + 2'd1;
          end else begin
            tries_q <= tries_q + 2'd1;
            if (goal_q == Inform && !(is_r && pcb_q[4] == ns_q)) begin
              {state_q, pcb_q, len_q} <= {Send, 3'b100, nr_q, 2'b00, is_sound || late_q ? 2'd2 : 2'd1, 8'd0};
            end
          end
        end

        default: ;
      endcase
    end
  end
endmodule
