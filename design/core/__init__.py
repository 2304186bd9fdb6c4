"""From a quantised design to a core: sizing, with what it needs to know of the spec."""
