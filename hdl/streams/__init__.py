"""The flow control around a datapath."""
