"""The one description of a core's arithmetic: its words, how they are wired, and their formats."""
