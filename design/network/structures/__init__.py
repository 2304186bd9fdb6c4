"""Each structure is a function from a design to a network."""
