"""Smooth stand-ins for corners, which the model may not have."""

import sympy as sp

from dgcompact.model.program import Expr

LOWEST_EXPONENT = -200  # charges stop here, so that their products do not underflow
_NEGLIGIBLE = 37  # exp(-37) is below the rounding of 1


def positive_part(x: Expr, width: Expr) -> Expr:
    """max(x, 0), rounded over `width`; always above 0. Far below 0 it falls as 1/|x|."""
    return (x + sp.sqrt(x**2 + width**2)) / 2


def softplus(x: Expr) -> Expr:
    """ln(1 + exp(x)) without overflow. It rounds to 0 below x = -37."""
    return sp.Piecewise((x, x > _NEGLIGIBLE), (sp.log(1 + sp.exp(x)), True))
