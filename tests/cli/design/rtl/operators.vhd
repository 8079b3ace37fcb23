-- As many of the constructs that GHDL synthesises as will fit. vhdl.rs compares each result, at each
-- clock, with GHDL's own simulation.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity operators is
  generic (STEP : integer := 1; INVERT : boolean := false; MASK : std_logic_vector(7 downto 0) := x"00");
  port (
    clk, rst_n : in std_logic;
    io : inout std_logic;
    stimulus : in std_logic_vector(31 downto 0);
    arithmetic, shifts, tests, registers, memories : out std_logic_vector(63 downto 0));
end entity;

architecture rtl of operators is
  type state_t is (idle, busy, done);
  type bytes_t is array (0 to 15) of std_logic_vector(7 downto 0);
  function squares return bytes_t is
    variable table : bytes_t;
  begin
    for index in table'range loop
      table(index) := std_logic_vector(to_unsigned(index * index, 8));
    end loop;
    return table;
  end function;
  constant ROM : bytes_t := squares;
  constant WIDE : std_logic_vector(39 downto 0) := x"123456789A";

  signal a, b : unsigned(7 downto 0);
  signal sa, divisor : signed(7 downto 0);
  signal amount, address : integer range 0 to 15;
  signal state : state_t;
  signal ram : bytes_t := squares;
  -- These three are keywords of Verilog.
  signal reg, wire : std_logic_vector(7 downto 0);
  signal input : std_logic;
  signal count : integer range -128 to 127 := -3;
  signal rising : std_logic_vector(0 to 7) := x"A5";
  signal falling : unsigned(7 downto 0) := x"00";

  signal partly_reset : std_logic_vector(7 downto 0);
  signal with_default : unsigned(7 downto 0);
  alias low_pair : std_logic_vector(1 downto 0) is partly_reset(1 downto 0);

  function marked(mark : std_logic) return std_logic_vector is
    variable result : std_logic_vector(7 downto 0) := x"35";
  begin
    if mark = '1' then result(7 downto 6) := "10"; end if;
    return result;
  end function;

  function bit_of(condition : boolean) return std_logic is
  begin
    if condition then return '1'; else return '0'; end if;
  end function;
begin
  a <= unsigned(stimulus(7 downto 0));
  b <= unsigned(stimulus(15 downto 8));
  sa <= signed(a);
  divisor <= signed(b(7 downto 2) & "10");
  amount <= to_integer(unsigned(stimulus(19 downto 16)));
  address <= to_integer(unsigned(stimulus(23 downto 20)));

  arithmetic <= std_logic_vector((sa / divisor) & (sa mod divisor) & (sa rem divisor) & (sa * divisor)
    & signed(a / unsigned(divisor)) & signed(a mod unsigned(divisor)) & (abs sa - (-divisor)));
  shifts <= std_logic_vector(unsigned(shift_right(sa, amount)) & shift_right(a, amount) & shift_left(a, amount)
    & rotate_left(a, amount mod 8) & unsigned(resize(sa, 16)) & (a * b));
  tests(63 downto 24) <= WIDE when a(0) = '1' else not WIDE;
  tests(23 downto 12) <= bit_of(sa < divisor) & bit_of(sa >= divisor) & bit_of(sa > -5) & bit_of(a <= b)
    & bit_of(a > b) & bit_of(a /= b) & (xor a) & (and a(2 downto 0)) & (or b(1 downto 0)) & a(amount mod 8)
    & rising(amount mod 8) & bit_of(INVERT);
  tests(11 downto 4) <= std_logic_vector((a nand b) xnor (a nor unsigned(MASK)));
  with stimulus(26 downto 24) select tests(3 downto 0) <=
    x"3" when "000", x"5" when "001" | "110", std_logic_vector(b(3 downto 0)) when "010", x"C" when others;

  u_pad : entity work.pad port map (clk => clk, mode => stimulus(28 downto 27), pin => io, level => input);

  process (clk, rst_n) begin
    if rst_n = '0' then
      state <= idle;
      reg <= MASK;
    elsif rising_edge(clk) then
      case state is
        when idle => if a(1) = '1' then state <= busy; end if;
        when busy => state <= done; reg(amount mod 8) <= input;
        when others => state <= idle; reg <= reg(6 downto 0) & not reg(7);
      end case;
      assert a(0) = '1' report "only a remark" severity note;
      assert stimulus /= x"FFFFFFFF" report "all ones";
    end if;
  end process;

  process (clk)
    variable written_first : bytes_t := squares;
  begin
    if rising_edge(clk) then
      count <= (count + STEP) rem 50;
      rising <= rising(1 to 7) & a(3);
      if b(0) = '1' then
        ram(address) <= std_logic_vector(a);
        written_first(address) := std_logic_vector(b);
      end if;
      memories(7 downto 0) <= ram(amount);
      wire <= written_first(amount);
    end if;
  end process;

  process begin
    wait until falling_edge(clk);
    falling <= falling + a;
  end process;

  registers <= std_logic_vector(to_unsigned(state_t'pos(state), 8)) & reg & std_logic_vector(to_signed(count, 16))
    & rising & std_logic_vector(falling) & std_logic_vector(maximum(a, b)) & std_logic_vector(minimum(sa, divisor));
  -- A constant for the whole in one branch, and a part in another, which GHDL 2.0 gets wrong.
  process (clk, rst_n) begin
    if rst_n = '0' then
      partly_reset <= x"1D";
    elsif rising_edge(clk) then
      case stimulus(26 downto 25) is
        when "00" => partly_reset(7 downto 5) <= std_logic_vector(a(2 downto 0));
        when "01" => partly_reset <= x"B1";
        when "10" => low_pair <= std_logic_vector(b(1 downto 0));
        when others => null;
      end case;
    end if;
  end process;

  process (all)
    type pair_t is record first, second : std_logic_vector(3 downto 0); end record;
    variable pair : pair_t;
  begin
    with_default <= x"27";
    pair := (x"1", x"C");
    if a(4) = '1' then
      with_default(6) <= b(0);
      pair.second(0) := b(1);
    end if;
    memories(47 downto 40) <= pair.first & pair.second;
  end process;

  memories(63 downto 48) <= partly_reset & std_logic_vector(with_default);
  memories(39 downto 8) <= marked(a(5)) & wire & ROM(amount) & ram(address);
end architecture;
