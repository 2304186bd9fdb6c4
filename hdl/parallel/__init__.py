"""The parallel datapath, in which every operation of a network has its own logic."""
