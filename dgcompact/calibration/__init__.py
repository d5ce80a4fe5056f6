"""Fits the cores' coefficients to the reference solver."""
