"""The frozen values that describe a filter, and its responses."""
