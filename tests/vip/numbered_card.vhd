-- The VHDL example with the generic that its design file sets. GHDL's -g cannot set a vector.
library ieee;
use ieee.std_logic_1164.all;

entity numbered_card is
  port (clk, rst_n, io_in : in std_logic; io_low : out std_logic);
end entity;

architecture wrapper of numbered_card is begin
  u_card : entity work.id_card generic map (x"C0FFEE42") port map (clk, rst_n, io_in, io_low);
end architecture;
