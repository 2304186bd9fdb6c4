"""The golden model, signal files and the cocotb bench."""
