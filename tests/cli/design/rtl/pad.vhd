-- An inout below the top, whose high impedance passes through a register.
library ieee;
use ieee.std_logic_1164.all;

entity pad is
  port (clk : in std_logic; mode : in std_logic_vector(1 downto 0); pin : inout std_logic; level : out std_logic);
end entity;

architecture rtl of pad is
  signal drive : std_logic := 'Z';
begin
  process (clk) begin
    if rising_edge(clk) then
      if mode = "00" then drive <= '0'; else drive <= 'Z'; end if;
    end if;
  end process;
  pin <= drive;
  level <= to_x01(pin);
end architecture;
