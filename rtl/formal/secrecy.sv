// SPDX-License-Identifier: MIT OR Apache-2.0

// No bit of CAVE's state reaches PRDATA but in an accepted read of its own word, and none reaches
// any other output of the top for silicon.
//
// Two chips get the same inputs. `prove` cuts their cores out, so the two states are unrelated and
// may change in any clock. Only the cores' timing is taken to be alike, since the fast mode is known
// to show it. The UARTs are cut out too, and answer alike: only those inputs reach them.
module secrecy_proof (
  input logic        clk_i,
  input logic        reset_i,
  input logic        io_i,
  input logic        psel_i,
  input logic        penable_i,
  input logic        pwrite_i,
  input logic [7:0]  paddr_i,
  input logic [31:0] pwdata_i
);
  logic rst_ni;
  assign rst_ni = !$initstate && !reset_i;

  legal_apb apb (.*, .setup_q());

  logic [31:0]  prdata_a, prdata_b;
  logic [3:0]   others_a, others_b;
  logic [191:0] words_a, words_b;
  logic [1:0]   timing_a, timing_b;
  logic [35:0]  uart_a, uart_b;
  logic [5:0]   kept_a, kept_b;

  observed_chip a (.*, .prdata_o(prdata_a), .others_o(others_a), .words_o(words_a), .timing_o(timing_a),
                   .uart_o(uart_a), .kept_o(kept_a));
  observed_chip b (.*, .prdata_o(prdata_b), .others_o(others_b), .words_o(words_b), .timing_o(timing_b),
                   .uart_o(uart_b), .kept_o(kept_b));

  // The bits in which the word last read differs between the chips; none after any other access.
  logic [31:0]  read_q;
  logic [191:0] differing;
  logic         busy, reads_state;

  assign differing   = words_a ^ words_b;
  assign busy        = timing_a[0];
  assign reads_state = !pwrite_i && !busy && paddr_i >= 8'h80 && paddr_i <= 8'h94 && paddr_i[1:0] == '0;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) read_q <= '0;
    else if (psel_i && !penable_i) read_q <= reads_state ? 32'(differing >> {paddr_i[4:2], 5'd0}) : '0;
  end

  always_comb begin
    assume (timing_a == timing_b && uart_a == uart_b);
    state_shows_only_when_read: assert ((prdata_a ^ prdata_b) == read_q);
    state_reaches_no_other_output: assert (others_a == others_b);

    a_read_shows_the_state: cover (prdata_a != prdata_b);

    // Lemma.
    assert (kept_a == kept_b);
  end
endmodule

module observed_chip (
  input  logic         clk_i,
  input  logic         rst_ni,
  input  logic         io_i,
  input  logic         psel_i,
  input  logic         penable_i,
  input  logic         pwrite_i,
  input  logic [7:0]   paddr_i,
  input  logic [31:0]  pwdata_i,
  output logic [31:0]  prdata_o,
  output logic [3:0]   others_o,
  output logic [191:0] words_o,   // the state's six registers, the first lowest
  output logic [1:0]   timing_o,
  output logic [35:0]  uart_o,
  output logic [5:0]   kept_o     // flops outside the cores that no output need show
);
  ruim_silicon dut (
    .*,
    .io_low_o (others_o[0]),
    .pready_o (others_o[1]),
    .pslverr_o(others_o[2]),
    .irq_o    (others_o[3])
  );

  (* hierconn *) wire [127:0] \dut.u_top.u_cave.regs ;
  (* hierconn *) wire [31:0]  \dut.u_top.u_cave.lfsr , \dut.u_top.uart_prdata ;
  (* hierconn *) wire [15:0]  \dut.u_top.u_cave.offsets ;
  (* hierconn *) wire         \dut.u_top.u_cave.busy , \dut.u_top.u_cave.round ;
  (* hierconn *) wire         \dut.u_top.uart_pready , \dut.u_top.uart_pslverr , \dut.u_top.uart_irq ;
  (* hierconn *) wire         \dut.u_top.u_cave.u_regs.done_q , \dut.u_top.u_cave.u_regs.irq_enable_q ;
  (* hierconn *) wire         \dut.u_top.cave_selected_q , \dut.u_top.cave_pslverr ;
  (* hierconn *) wire         \dut.u_top.u_cave.start , \dut.u_top.u_cave.zeroize ;

  logic [31:0] r0, r4, r8, r12;
  assign {r0, r4, r8, r12} = \dut.u_top.u_cave.regs ;

  assign words_o  = {16'd0, \dut.u_top.u_cave.offsets , \dut.u_top.u_cave.lfsr , r12, r8, r4, r0};
  assign timing_o = {\dut.u_top.u_cave.round , \dut.u_top.u_cave.busy };
  assign uart_o   = {\dut.u_top.uart_prdata , \dut.u_top.uart_pready , \dut.u_top.uart_pslverr ,
                     \dut.u_top.uart_irq , others_o[0]};
  assign kept_o   = {\dut.u_top.u_cave.u_regs.done_q , \dut.u_top.u_cave.u_regs.irq_enable_q ,
                     \dut.u_top.cave_selected_q , \dut.u_top.cave_pslverr ,
                     \dut.u_top.u_cave.start , \dut.u_top.u_cave.zeroize };
endmodule
