"""A filter's curves, for Matplotlib and for the report."""
