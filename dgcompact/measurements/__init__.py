"""Readers of measurement files: one a format, one tidy table."""
