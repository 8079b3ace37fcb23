// SPDX-License-Identifier: MIT OR Apache-2.0

// The UART's FIFOs lose nothing unflagged, as firmware sees them on the bus.
//
// `prove` cuts the character engine out, so bytes may come and go in any clock.
module fifos_proof (
  input logic        clk_i,
  input logic        reset_i,
  input logic        psel_i,
  input logic        penable_i,
  input logic        pwrite_i,
  input logic [6:0]  paddr_i,
  input logic [31:0] pwdata_i,
  input logic        follow_i
);
  logic rst_ni;
  assign rst_ni = !$initstate && !reset_i;

  logic [31:0] prdata;

  ruim_uart dut (.*, .io_i(1'b1), .io_low_o(), .prdata_o(prdata), .pready_o(), .pslverr_o(), .irq_o());

  (* hierconn *) wire        \dut.tx_take , \dut.tx_empty , \dut.rx_valid , \dut.parity_error ;
  (* hierconn *) wire [7:0]  \dut.tx_data , \dut.rx_data ;
  (* hierconn *) wire [9:0]  \dut.u_regs.status ;
  (* hierconn *) wire [3:0]  \dut.u_tx_fifo.level_q , \dut.u_rx_fifo.level_q ;
  (* hierconn *) wire [63:0] \dut.u_tx_fifo.entries_q ;
  (* hierconn *) wire [71:0] \dut.u_rx_fifo.entries_q ;

  logic setup_q;
  legal_apb #(.AddressWidth(7)) apb (.*, .setup_q);

  logic write, flush, read_data;
  assign write     = setup_q && pwrite_i;
  assign flush     = write && paddr_i == 7'h00 && pwdata_i[6];
  assign read_data = setup_q && !pwrite_i && paddr_i == 7'h10;

  queue_observer #(.Width(8)) tx (
    .*,
    .flush_i   (flush),
    .in_i      (write && paddr_i == 7'h10),
    .in_data_i (pwdata_i[7:0]),
    .out_i     (\dut.tx_take && !\dut.tx_empty ),
    .out_data_i(\dut.tx_data ),
    .empty_i   (\dut.u_regs.status [1]),
    .flag_i    (\dut.u_regs.status [5]),
    .clear_i   (write && paddr_i == 7'h14 && pwdata_i[5]),
    .level_i   (\dut.u_tx_fifo.level_q ),
    .entries_i (\dut.u_tx_fifo.entries_q )
  );

  queue_observer #(.Width(9)) rx (
    .*,
    .flush_i   (flush),
    .in_i      (\dut.rx_valid ),
    .in_data_i ({\dut.parity_error , \dut.rx_data }),
    .out_i     (read_data && prdata[9]),
    .out_data_i(prdata[8:0]),
    .empty_i   (!\dut.u_regs.status [0]),
    .flag_i    (\dut.u_regs.status [4]),
    .clear_i   (write && paddr_i == 7'h14 && pwdata_i[4]),
    .level_i   (\dut.u_rx_fifo.level_q ),
    .entries_i (\dut.u_rx_fifo.entries_q )
  );

  // Lemma.
  (* hierconn *) wire \dut.push , \dut.pop , \dut.flush ;

  always_comb if (rst_ni && !setup_q) assert (!\dut.push && !\dut.pop && !\dut.flush );
endmodule

// Counts what goes in and comes out of a queue, and follows one entry of the solver's choosing.
module queue_observer #(
  parameter int Width = 8
) (
  input logic               clk_i,
  input logic               rst_ni,
  input logic               follow_i,
  input logic               flush_i,
  input logic               in_i,
  input logic [Width-1:0]   in_data_i,
  input logic               out_i,
  input logic [Width-1:0]   out_data_i,
  input logic               empty_i,
  input logic               flag_i,
  input logic               clear_i,
  // For the lemmas alone.
  input logic [3:0]         level_i,
  input logic [8*Width-1:0] entries_i
);
  logic [3:0]       held_q;
  logic [3:0]       place_q;  // of the entry followed: 1 is next out, and 0 is none
  logic [Width-1:0] followed_q;
  logic             lost_q, accepted;

  assign accepted = in_i && held_q < 4'd8;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      held_q  <= '0;
      place_q <= '0;
      lost_q  <= 1'b0;
    end else begin
      lost_q <= (in_i && !accepted) || (lost_q && !clear_i);
      held_q <= flush_i ? '0 : held_q + 4'(accepted) - 4'(out_i);
      if (flush_i) begin
        place_q <= '0;
      end else if (place_q != '0) begin
        place_q <= place_q - 4'(out_i);
      end else if (accepted && follow_i) begin
        place_q    <= held_q + 4'd1 - 4'(out_i);
        followed_q <= in_data_i;
      end
    end
  end

  always_comb begin
    if (rst_ni) begin
      bytes_leave_in_order: assert (!out_i || (held_q != '0 && (place_q != 4'd1 || out_data_i == followed_q)));
      held_bytes_are_offered: assert (empty_i == (held_q == '0));
      each_loss_is_flagged: assert (flag_i == lost_q);

      a_byte_leaves_after_a_loss: cover (out_i && place_q == 4'd1 && lost_q);

      // Lemmas.
      assert (level_i == held_q && held_q <= 4'd8 && place_q <= held_q);
      if (place_q != '0) assert (entries_i[Width*3'(held_q-place_q)+:Width] == followed_q);
    end
  end
endmodule
