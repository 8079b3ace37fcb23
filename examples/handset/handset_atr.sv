// Reads an answer to reset, byte by byte (ISO/IEC 7816-3 clause 8).
module handset_atr (
  input  logic       clk_i,
  input  logic       clear_i,
  input  logic       valid_i,
  input  logic [7:0] data_i,
  input  logic       bad_i,
  output logic       begun_o,
  output logic       done_o,
  output logic       failed_o,
  output logic       inverse_o,
  output logic [7:0] ta1_o,
  output logic [7:0] n_o,
  output logic       specific_o,
  output logic       implicit_o,   // the specific mode's rate is not TA1's
  output logic [3:0] protocol_o,
  output logic [7:0] wi_o,
  output logic [7:0] ifsc_o,
  output logic [3:0] bwi_o,
  output logic [3:0] cwi_o,
  output logic       crc_o,
  output logic [1:0] stop_levels_o  // CLK may stop high, and low
);
  logic [3:0] due_q;  // TD, TC, TB and TA of the present group
  logic [3:0] historical_q, type_q, group_q;
  logic [7:0] check_q;
  logic [2:0] seen_t1_q;
  logic       has_t0_q, tck_due_q, seen_t15_q, is_complete;

  assign is_complete = has_t0_q && due_q == '0 && historical_q == '0 && !tck_due_q;
  assign done_o      = is_complete && !failed_o;

  always_ff @(posedge clk_i) begin
    if (clear_i) begin
      {begun_o, failed_o, inverse_o, specific_o, implicit_o, protocol_o, n_o, crc_o, stop_levels_o} <= '0;
      {ta1_o, wi_o, ifsc_o, bwi_o, cwi_o} <= {8'h11, 8'd10, 8'd32, 4'd4, 4'd13};
      {due_q, historical_q, type_q, check_q, seen_t1_q, has_t0_q, tck_due_q, seen_t15_q} <= '0;
      group_q <= 4'd1;
    end else if (valid_i && !begun_o) begin
      // Read in the direct convention, the inverse TS is 03 with bad parity.
      begun_o   <= 1'b1;
      inverse_o <= bad_i;
      failed_o  <= data_i != (bad_i ? 8'h03 : 8'h3B);
    end else if (valid_i && !is_complete) begin
      check_q <= check_q ^ data_i;
      if (!has_t0_q) begin
        has_t0_q <= 1'b1;
        {due_q, historical_q} <= data_i;
      end else if (due_q[0]) begin
        due_q[0] <= 1'b0;
        if (group_q == 4'd1) ta1_o <= data_i;
        else if (group_q == 4'd2) {specific_o, implicit_o, protocol_o} <= {1'b1, data_i[4:0]};
        else if (type_q == 4'd1 && !seen_t1_q[0]) {seen_t1_q[0], ifsc_o} <= {1'b1, data_i};
        else if (type_q == 4'd15 && !seen_t15_q) {seen_t15_q, stop_levels_o} <= {1'b1, data_i[7:6]};
      end else if (due_q[1]) begin
        due_q[1] <= 1'b0;
        if (group_q > 4'd2 && type_q == 4'd1 && !seen_t1_q[1]) {seen_t1_q[1], bwi_o, cwi_o} <= {1'b1, data_i};
      end else if (due_q[2]) begin
        due_q[2] <= 1'b0;
        if (group_q == 4'd1) n_o <= data_i;
        else if (group_q == 4'd2) wi_o <= data_i;
        else if (type_q == 4'd1 && !seen_t1_q[2]) {seen_t1_q[2], crc_o} <= {1'b1, data_i[0]};
      end else if (due_q[3]) begin
        {due_q, type_q} <= data_i;
        group_q <= group_q + 4'd1;
        if (group_q == 4'd1) protocol_o <= data_i[3:0];
        if (data_i[3:0] != '0) tck_due_q <= 1'b1;
      end else if (historical_q != '0) begin
        historical_q <= historical_q - 4'd1;
      end else begin
        tck_due_q <= 1'b0;
        if (check_q != data_i) failed_o <= 1'b1;
      end
      if (bad_i) failed_o <= 1'b1;
    end
  end
endmodule
