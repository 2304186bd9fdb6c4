"""Each transform is a function from networks to a network."""
