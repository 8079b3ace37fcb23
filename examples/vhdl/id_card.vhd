-- A whole card in VHDL-2008. It is no R-UIM: it answers to reset, and to 00 CA 00 00 04 with its
-- serial number.
library ieee;
use ieee.std_logic_1164.all;

entity id_card is
  generic (SERIAL_NUMBER : std_logic_vector(31 downto 0) := x"01020304");
  port (
    clk, rst_n : in  std_logic;
    io_in      : in  std_logic;
    io_low     : out std_logic);
end entity;

architecture rtl of id_card is
  constant ATR_DELAY : positive := 500;
  type state_t is (waking, replying, listening, decoding);

  signal state      : state_t;
  signal delay      : natural range 0 to ATR_DELAY;
  signal bytes_left : natural range 0 to 7;
  signal header     : std_logic_vector(39 downto 0);
  signal reply      : std_logic_vector(55 downto 0);  -- the next byte is on the left
  signal rx         : std_logic_vector(7 downto 0);
  signal send, done : std_logic;

  alias cla : std_logic_vector(7 downto 0) is header(39 downto 32);
  alias ins : std_logic_vector(7 downto 0) is header(31 downto 24);
  alias p3  : std_logic_vector(7 downto 0) is header(7 downto 0);
begin
  send <= '1' when state = replying else '0';

  u_serial : entity work.serial port map (
    clk => clk, rst_n => rst_n, level => to_x01(io_in), pull => io_low,
    send => send, tx => reply(55 downto 48), rx => rx, done => done);

  process (clk, rst_n)
    procedure answer(bytes : std_logic_vector) is begin
      reply(55 downto 56 - bytes'length) <= bytes;
      bytes_left <= bytes'length / 8;
      state      <= replying;
    end procedure;
  begin
    if rst_n = '0' then
      state      <= waking;
      delay      <= ATR_DELAY;
      bytes_left <= 0;
      header     <= (others => '0');
      reply      <= (others => '0');
    elsif rising_edge(clk) then
      case state is
        when waking =>
          if delay = 0 then answer(x"3B00"); else delay <= delay - 1; end if;
        when replying =>
          if done = '1' then
            reply      <= reply(47 downto 0) & x"00";
            bytes_left <= bytes_left - 1;
            if bytes_left = 1 then
              state      <= listening;
              bytes_left <= 5;
            end if;
          end if;
        when listening =>
          if done = '1' then
            header     <= header(31 downto 0) & rx;
            bytes_left <= bytes_left - 1;
            if bytes_left = 1 then state <= decoding; end if;
          end if;
        when others =>
          if cla /= x"00" then answer(x"6E00");
          elsif ins /= x"CA" then answer(x"6D00");
          elsif p3 /= x"04" then answer(x"6C04");
          else answer(x"CA" & SERIAL_NUMBER & x"9000");
          end if;
      end case;
    end if;
  end process;
end architecture;
