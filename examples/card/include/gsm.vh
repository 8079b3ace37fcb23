// Instructions and status words of GSM 11.11.
`define SELECT            8'hA4
`define READ_BINARY       8'hB0
`define GET_RESPONSE      8'hC0

`define SW_OK             16'h9000
`define SW_NO_EF          16'h9400
`define SW_OUT_OF_RANGE   16'h9402
`define SW_NOT_FOUND      16'h9404
`define SW_WRONG_P1_P2    16'h6B00
`define SW_UNKNOWN_INS    16'h6D00
`define SW_UNKNOWN_CLASS  16'h6E00
`define SW_NOTHING_WAITS  16'h6F00
