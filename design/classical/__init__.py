"""Filters in sections that have closed forms: classical pairs, 90-degree splitters, and a user's own."""
