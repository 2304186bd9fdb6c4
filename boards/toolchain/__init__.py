"""The runs of Yosys and nextpnr, and what can be read from them."""
