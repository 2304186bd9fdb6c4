"""The true peaks of a design's errors, and the places of its poles."""
