"""A designed filter as users hold it: its graph, with the spec that it answers and its figures."""
