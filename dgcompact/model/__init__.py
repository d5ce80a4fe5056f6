"""The compact model, written once in sympy."""
