"""The kinds of filter: each turns its spec keys into phase targets."""
