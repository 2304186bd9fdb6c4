"""Readers and writers of specs, tables and stored builds."""
