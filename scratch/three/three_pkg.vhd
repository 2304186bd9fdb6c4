-- The component for the Verilog module three, in VHDL-93 and later. Add three.v to the project too.
-- Made by allpass. This file belongs to whoever generated it.

library ieee;
use ieee.std_logic_1164.all;

package three_pkg is
  constant THREE_DATA_BITS : natural := 24;
  constant THREE_OUTPUT_BITS : natural := 24;
  constant THREE_CHANNELS : natural := 1;
  constant THREE_LATENCY : natural := 354;  -- clocks from an input to its output
  constant THREE_INTERVAL : natural := 117;  -- clocks for each input

  component three is
    port (
      clk           : in  std_logic;                      -- clock
      rst           : in  std_logic;                      -- synchronous reset, active high; the state is then zero
      s_axis_tdata  : in  std_logic_vector(23 downto 0);  -- [23:0] sample; 24-bit signed
      s_axis_tvalid : in  std_logic;                      -- a sample is offered
      s_axis_tready : out std_logic;                      -- the core takes it
      m_axis_tdata  : out std_logic_vector(71 downto 0);  -- [23:0] band1, [47:24] band2, [71:48] band3; 24-bit signed
      m_axis_tuser  : out std_logic;                      -- this output was clipped, or the state overflowed
      m_axis_tvalid : out std_logic;                      -- an output is offered
      m_axis_tready : in  std_logic                       -- the receiver takes it
    );
  end component;
end package;
