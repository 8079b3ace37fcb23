// One command under T=0 (ISO/IEC 7816-3 clause 10). It runs while enable_i is high.
module handset_t0 (
  input  logic       clk_i,
  input  logic       enable_i,
  input  logic       writes_i,    // the data goes to the card
  input  logic [7:0] ins_i,
  input  logic [7:0] p3_i,
  output logic [7:0] index_o,     // of the command's byte that is to be sent
  output logic       tx_valid_o,
  input  logic       tx_done_i,
  input  logic       rx_valid_i,
  input  logic [7:0] rx_data_i,
  input  logic       timeout_i,
  output logic       store_o,     // rx_data_i is byte count_o of the response
  output logic [7:0] count_o,
  output logic       done_o,
  output logic       failed_o
);
  typedef enum logic [2:0] {Header, Procedure, Data, Sw2, Done, Failed} state_e;

  state_e     state_q;
  logic [7:0] left_q;
  logic       is_single_q, is_status;

  assign is_status  = rx_data_i[7:4] inside {4'h6, 4'h9} && rx_data_i != 8'h60;
  assign tx_valid_o = enable_i && (state_q == Header || state_q == Data && writes_i);
  assign store_o    = rx_valid_i && (state_q == Data && !writes_i || state_q == Procedure && is_status || state_q == Sw2);
  assign done_o     = state_q == Done;
  assign failed_o   = state_q == Failed;

  always_ff @(posedge clk_i) begin
    if (!enable_i) begin
      state_q <= Header;
      {index_o, count_o, is_single_q, left_q} <= '0;
    end else begin
      if (tx_done_i) index_o <= index_o + 8'd1;
      if (store_o)   count_o <= count_o + 8'd1;
      unique case (state_q)
        Header: if (tx_done_i && index_o == 8'd4) {state_q, left_q} <= {Procedure, p3_i};
        Procedure: if (rx_valid_i) begin
          is_single_q <= rx_data_i != ins_i;
          if (is_status) state_q <= Sw2;
          else if (rx_data_i == ins_i || rx_data_i == ~ins_i) state_q <= left_q == '0 ? Procedure : Data;
          else if (rx_data_i != 8'h60) state_q <= Failed;
        end
        Data: if (writes_i ? tx_done_i : rx_valid_i) begin
          left_q <= left_q - 8'd1;
          if (is_single_q || left_q == 8'd1) state_q <= Procedure;
        end
        Sw2: if (rx_valid_i) state_q <= Done;
        default: ;
      endcase
      if (timeout_i && !tx_valid_o) state_q <= Failed;
    end
  end
endmodule
