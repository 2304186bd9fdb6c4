"""Word lengths of the datapath, and the guarantees that they give."""
