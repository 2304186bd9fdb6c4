"""Signal files, and their filtering by the golden model."""
