-- T=0 characters at the default rate, in the direct convention, with error signal and repetition.
library ieee;
use ieee.std_logic_1164.all;

entity serial is
  port (
    clk, rst_n : in  std_logic;
    level      : in  std_logic;                     -- on the line
    pull       : out std_logic;                     -- '1' pulls the line low
    send       : in  std_logic;                     -- held, with tx, until done
    tx         : in  std_logic_vector(7 downto 0);
    rx         : out std_logic_vector(7 downto 0);
    done       : out std_logic);                    -- a byte has been accepted, by either side
end entity;

architecture rtl of serial is
  constant ETU : positive := 372;
  type state_t is (idle, receiving, sending);

  signal state  : state_t;
  signal clocks : natural range 0 to ETU - 1;
  signal etus   : natural range 0 to 31;  -- since the latest start edge
  signal gap    : natural range 0 to 31;  -- the etus that must pass before we make the next
  signal frame  : std_logic_vector(8 downto 0);
begin
  rx <= frame(7 downto 0);

  process (clk, rst_n) begin
    if rst_n = '0' then
      state  <= idle;
      clocks <= 0;
      etus   <= 0;
      gap    <= 0;
      frame  <= (others => '0');
      pull   <= '0';
      done   <= '0';
    elsif rising_edge(clk) then
      done <= '0';
      if clocks /= ETU - 1 then
        clocks <= clocks + 1;
      else
        clocks <= 0;
        if etus /= 31 then etus <= etus + 1; end if;
      end if;

      case state is
        when receiving =>
          if clocks = ETU / 2 then
            if etus = 0 and level = '1' then state <= idle; end if;
            if etus <= 9 then frame <= level & frame(8 downto 1); end if;
            if etus = 10 then pull <= xor frame; end if;
          elsif etus = 11 and clocks = ETU * 3 / 4 then
            done <= not pull;
            pull <= '0';
          elsif etus = 11 and clocks = ETU * 3 / 4 + 2 then
            state <= idle;
          end if;
        when sending =>
          if clocks = ETU - 1 then
            pull  <= not frame(0);
            frame <= '1' & frame(8 downto 1);
            if etus = 10 then
              done <= level;
              if level = '1' then gap <= 12; else gap <= 14; end if;
            end if;
          elsif etus >= 11 and level = '1' then
            state <= idle;
          end if;
        when others =>
          if level = '0' then
            state  <= receiving;
            clocks <= 1;
            etus   <= 0;
            gap    <= 17;
          elsif send = '1' and etus >= gap then
            state  <= sending;
            clocks <= 0;
            etus   <= 0;
            frame  <= (xor tx) & tx;
            pull   <= '1';
          end if;
      end case;
    end if;
  end process;
end architecture;
