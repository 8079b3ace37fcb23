-- Reads a stimulus a line from standard input, and prints what `operators` makes of it in one cycle.
-- Bit 31 is RST, and bit 30 pulls I/O low.
library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity operators_bench is
end entity;

architecture bench of operators_bench is
  signal clk : std_logic := '0';
  signal io : std_logic;
  signal stimulus : std_logic_vector(31 downto 0) := x"00000000";
  signal arithmetic, shifts, tests, registers, memories : std_logic_vector(63 downto 0);
begin
  dut : entity work.operators generic map (STEP => -7, INVERT => true, MASK => x"3C")
    port map (clk, stimulus(31), io, stimulus, arithmetic, shifts, tests, registers, memories);
  io <= '0' when stimulus(30) = '1' else 'H';

  process
    variable text : line;
    variable word : std_logic_vector(31 downto 0);
  begin
    while not endfile(input) loop
      readline(input, text);
      hread(text, word);
      stimulus <= word;
      wait for 1 ns;
      clk <= '0';
      wait for 1 ns;
      clk <= '1';
      wait for 1 ns;
      write(text, "= " & to_hstring(arithmetic) & " " & to_hstring(shifts) & " " & to_hstring(tests) & " "
        & to_hstring(registers) & " " & to_hstring(memories) & " " & to_string(to_x01(io)));
      writeline(output, text);
    end loop;
    wait;
  end process;
end architecture;
