"""Resistances and capacitances around the channel."""
