// Bare contacts, on which ruim's terminal meets ruim's card.
module socket (input vcc, input rst_n, input clk, inout io);
endmodule
