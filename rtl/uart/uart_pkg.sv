// SPDX-License-Identifier: MIT OR Apache-2.0

// The UART's register map and the codes of ISO/IEC 7816-3.
package uart_pkg;
  // verilator lint_off UNUSEDPARAM
  // Generated from registers.toml: uart
  localparam logic [6:0] AddrCtrl = 7'h00;
  localparam int CtrlWidth = 6;
  localparam logic [5:0] CtrlReset = 6'h26;
  localparam int CtrlInverseBit = 0;
  localparam int CtrlErrorSignalBit = 1;
  localparam int CtrlTxEnableBit = 2;
  localparam int CtrlRetriesMsb = 5;
  localparam int CtrlRetriesLsb = 3;
  localparam int CtrlFlushBit = 6;

  localparam logic [6:0] AddrRate = 7'h04;
  localparam int RateWidth = 8;
  localparam logic [7:0] RateReset = 8'h11;
  localparam int RateDiMsb = 3;
  localparam int RateDiLsb = 0;
  localparam int RateFiMsb = 7;
  localparam int RateFiLsb = 4;

  localparam logic [6:0] AddrGuard = 7'h08;
  localparam int GuardWidth = 16;
  localparam logic [15:0] GuardReset = 16'h100C;
  localparam int GuardGuardMsb = 7;
  localparam int GuardGuardLsb = 0;
  localparam int GuardTurnaroundMsb = 15;
  localparam int GuardTurnaroundLsb = 8;

  localparam logic [6:0] AddrNull = 7'h0C;
  localparam int NullWidth = 12;

  localparam logic [6:0] AddrData = 7'h10;
  localparam int DataWidth = 10;
  localparam int DataByteMsb = 7;
  localparam int DataByteLsb = 0;
  localparam int DataParityErrorBit = 8;
  localparam int DataValidBit = 9;

  localparam logic [6:0] AddrStatus = 7'h14;
  localparam int StatusWidth = 10;
  localparam logic [9:0] StatusReset = 10'h6;
  localparam int StatusRxReadyBit = 0;
  localparam int StatusTxEmptyBit = 1;
  localparam int StatusTxIdleBit = 2;
  localparam int StatusTxFullBit = 3;
  localparam int StatusRxOverflowBit = 4;
  localparam int StatusTxOverflowBit = 5;
  localparam int StatusParityErrorBit = 6;
  localparam int StatusRxLimitBit = 7;
  localparam int StatusRefusedBit = 8;
  localparam int StatusGaveUpBit = 9;

  localparam logic [6:0] AddrIrqEnable = 7'h18;
  localparam int IrqEnableWidth = 10;
  // End of generated lines
  // verilator lint_on UNUSEDPARAM

  // The T=0 procedure byte that asks for more time.
  localparam logic [7:0] NullByte = 8'h60;

  // F/2 for the high nibble of TA1 (every F is even); 0 for a reserved code.
  function automatic logic [10:0] half_f(input logic [3:0] code);
    case (code)
      4'h0, 4'h1: half_f = 11'd186;
      4'h2:       half_f = 11'd279;
      4'h3:       half_f = 11'd372;
      4'h4:       half_f = 11'd558;
      4'h5:       half_f = 11'd744;
      4'h6:       half_f = 11'd930;
      4'h9:       half_f = 11'd256;
      4'hA:       half_f = 11'd384;
      4'hB:       half_f = 11'd512;
      4'hC:       half_f = 11'd768;
      4'hD:       half_f = 11'd1024;
      default:    half_f = 11'd0;
    endcase
  endfunction

  // D for the low nibble of TA1; 0 for a reserved code.
  function automatic logic [6:0] d_value(input logic [3:0] code);
    case (code)
      4'h1:    d_value = 7'd1;
      4'h2:    d_value = 7'd2;
      4'h3:    d_value = 7'd4;
      4'h4:    d_value = 7'd8;
      4'h5:    d_value = 7'd16;
      4'h6:    d_value = 7'd32;
      4'h7:    d_value = 7'd64;
      4'h8:    d_value = 7'd12;
      4'h9:    d_value = 7'd20;
      default: d_value = 7'd0;
    endcase
  endfunction

  // A byte to its line levels, first bit lowest, or the other way round.
  function automatic logic [7:0] recode(input logic inverse, input logic [7:0] b);
    recode = inverse ? ~{b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7]} : b;
  endfunction

  // The level of the parity bit that follows these levels.
  function automatic logic parity(input logic inverse, input logic [7:0] levels);
    parity = ^{levels, inverse};
  endfunction
endpackage
