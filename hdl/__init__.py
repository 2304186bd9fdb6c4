"""From a quantised core to Amaranth components and Verilog."""
