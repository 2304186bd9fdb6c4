"""Sweeps over word lengths and sizes."""
