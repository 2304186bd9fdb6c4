"""The one form of every filter: a graph of sections, delays, mixes and rate changes, and its responses."""
