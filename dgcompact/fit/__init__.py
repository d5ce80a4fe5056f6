"""Extraction of a model card from measurements."""
