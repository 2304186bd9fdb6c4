"""The folded datapath, in which a few multipliers run a network as microcode."""
