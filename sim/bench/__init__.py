"""The verification of a core's Verilog in cocotb."""
