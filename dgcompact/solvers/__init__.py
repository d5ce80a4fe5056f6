"""Numerical references that the compact model is calibrated and checked against."""
