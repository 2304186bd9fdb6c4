"""The papers' own methods, each as its authors describe it."""
