"""The optimisers: each solves any phase target that it applies to."""
