"""Commands, the steps of a build, progress and the report."""
