"""A structure writes the words of one section, and a control those of one weight."""
