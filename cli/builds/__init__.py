"""The steps of a build, and its folder."""
