"""Targets, boards, and the runs of Yosys and nextpnr."""
