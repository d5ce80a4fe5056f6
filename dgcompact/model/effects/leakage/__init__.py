"""Currents beside the channel."""
