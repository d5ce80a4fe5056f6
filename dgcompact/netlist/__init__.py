"""The one reader and writer of SPICE text."""
