"""The five papers' main figures, recomputed beside the solvers.

Each module's `chapter` takes a card's device, or None for the paper's own.
"""
