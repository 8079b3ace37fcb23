// SPDX-License-Identifier: MIT OR Apache-2.0

// The accelerator's register map, and CAVE's table and bit operations (3GPP2 S.S0053).
package cave_pkg;
  // verilator lint_off UNUSEDPARAM
  // Generated from registers.toml: cave
  localparam logic [6:0] AddrRegs0 = 7'h00;
  localparam int Regs0Width = 32;

  localparam logic [6:0] AddrRegs1 = 7'h04;
  localparam int Regs1Width = 32;

  localparam logic [6:0] AddrRegs2 = 7'h08;
  localparam int Regs2Width = 32;

  localparam logic [6:0] AddrRegs3 = 7'h0C;
  localparam int Regs3Width = 32;

  localparam logic [6:0] AddrLfsr = 7'h10;
  localparam int LfsrWidth = 32;

  localparam logic [6:0] AddrOffsets = 7'h14;
  localparam int OffsetsWidth = 16;
  localparam int OffsetsOff2Msb = 7;
  localparam int OffsetsOff2Lsb = 0;
  localparam int OffsetsOff1Msb = 15;
  localparam int OffsetsOff1Lsb = 8;

  localparam logic [6:0] AddrCtrl = 7'h18;
  localparam int CtrlStartBit = 0;
  localparam int CtrlRounds8Bit = 1;
  localparam int CtrlFixedLatencyBit = 2;
  localparam int CtrlZeroizeBit = 3;

  localparam logic [6:0] AddrStatus = 7'h1C;
  localparam int StatusWidth = 2;
  localparam int StatusBusyBit = 0;
  localparam int StatusDoneBit = 1;

  localparam logic [6:0] AddrIrqEnable = 7'h20;
  localparam int IrqEnableWidth = 1;
  localparam int IrqEnableEnableBit = 0;
  // End of generated lines
  // verilator lint_on UNUSEDPARAM

  // The words of the state, as the core numbers them: bits 4:2 of their addresses.
  localparam logic [2:0] WordRegs0 = AddrRegs0[4:2];
  localparam logic [2:0] WordRegs1 = AddrRegs1[4:2];
  localparam logic [2:0] WordRegs2 = AddrRegs2[4:2];
  localparam logic [2:0] WordRegs3 = AddrRegs3[4:2];
  localparam logic [2:0] WordLfsr  = AddrLfsr[4:2];

  // Entry 0 is the top byte.
  localparam logic [2047:0] Table = {
    128'hD9_23_5F_E6_CA_68_97_B0_7B_F2_0C_34_11_A5_8D_4E,
    128'h0A_46_77_8D_10_9F_5E_62_F1_34_EC_A5_C9_B3_D8_2B,
    128'h59_47_E3_D2_FF_AE_64_CA_15_8B_7D_38_21_BC_96_00,
    128'h49_56_23_15_97_E4_CB_6F_F2_70_3C_88_BA_D1_0D_AE,
    128'hE2_38_BA_44_9F_83_5D_1C_DE_AB_C7_65_F1_76_09_20,
    128'h86_BD_0A_F1_3C_A7_29_93_CB_45_5F_E8_10_74_62_DE,
    128'hB8_77_80_D1_12_26_AC_6D_E9_CF_F3_54_3A_0B_95_4E,
    128'hB1_30_A4_96_F8_57_49_8E_05_1F_62_7C_C3_2B_DA_ED,
    128'hBB_86_0D_7A_97_13_6C_4E_51_30_E5_F2_2F_D8_C4_A9,
    128'h91_76_F0_17_43_38_29_84_A2_DB_EF_65_5E_CA_0D_BC,
    128'hE7_FA_D8_81_6F_00_14_42_25_7C_5D_C9_9E_B6_33_AB,
    128'h5A_6F_9B_D9_FE_71_44_C5_37_A2_88_2D_00_B6_13_EC,
    128'h4E_96_A8_5A_B5_D7_C3_8D_3F_F2_EC_04_60_71_1B_29,
    128'h04_79_E3_C7_1B_66_81_4A_25_9D_DC_5F_3E_B0_F8_A2,
    128'h91_34_F6_5C_67_89_73_05_22_AA_CB_EE_BF_18_D0_4D,
    128'hF5_36_AE_01_2F_94_C3_49_8B_BD_58_12_E0_77_6C_DA
  };

  function automatic logic [3:0] table_nibble(input logic [7:0] index, input logic high);
    table_nibble = Table[{~index, high, 2'b00}+:4];
  endfunction

  // The taps are bit 6 of byte B and bits 2, 1 and 0 of byte D.
  function automatic logic [31:0] lfsr_step(input logic [31:0] lfsr);
    lfsr_step = {lfsr[22] ^ lfsr[2] ^ lfsr[1] ^ lfsr[0], lfsr[31:1]};
  endfunction

  // Register i moves to the place named by the low nibble of entry 16 * round + i. The loops unroll
  // into wiring and one multiplexer.
  function automatic logic [127:0] permute(input logic [127:0] regs, input logic [2:0] round);
    permute = '0;
    for (int r = 0; r < 8; r++) begin
      if (round == 3'(r)) begin
        for (int i = 0; i < 16; i++) begin
          permute[{~Table[8*(255-16*r-i)+:4], 3'b000}+:8] = regs[8*(15-i)+:8];
        end
      end
    end
  endfunction
endpackage
