"""The papers' closed forms that are not part of a SPICE module."""
