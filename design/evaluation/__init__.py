"""A design's figures and curves, measured against the spec that it carries."""
