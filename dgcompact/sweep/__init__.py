"""Grids, corners and Monte Carlo over a netlist."""
