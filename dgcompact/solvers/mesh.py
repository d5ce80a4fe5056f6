"""Spectral elements on Gauss-Lobatto nodes: a diagonal mass matrix and exponential convergence."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from dgcompact.arrays import Array

ORDER = 10  # polynomial degree of an element


@cache
def _reference_element() -> tuple[Array, Array, Array]:
    """Nodes, weights and stiffness matrix on [-1, 1]."""
    top = legendre.Legendre.basis(ORDER)
    nodes = np.concatenate([[-1.0], np.sort(top.deriv().roots().real), [1.0]])
    weights = 2 / (ORDER * (ORDER + 1) * top(nodes) ** 2)
    slopes = legendre.legval(nodes, legendre.legder(np.eye(ORDER + 1))).T
    derivative = slopes @ np.linalg.inv(legendre.legvander(nodes, ORDER))
    return nodes, weights, derivative.T @ (weights[:, None] * derivative)


def graded_edges(length: float, first: float, growth: float, largest: float) -> Array:
    """Element edges from 0 to `length`, smallest at 0."""
    sizes = [first]
    while sum(sizes) < length:
        sizes.append(min(sizes[-1] * growth, largest))
    return np.concatenate([[0.0], np.cumsum(sizes) * length / sum(sizes)])


@dataclass(frozen=True)
class Mesh:
    """Elements between `edges`. A coefficient is an array with one value for each element."""

    edges: Array

    @property
    def nodes(self) -> Array:
        reference, _, _ = _reference_element()
        inner = self.edges[:-1, None] + np.diff(self.edges)[:, None] * (reference[:-1] + 1) / 2
        return np.append(inner, self.edges[-1])

    def weights(self, coefficient: Array) -> Array:
        """w such that sum(w * f) is the integral of coefficient * f."""
        _, reference, _ = _reference_element()
        total = np.zeros(ORDER * len(coefficient) + 1)
        for k, scale in enumerate(coefficient * np.diff(self.edges) / 2):
            total[k * ORDER : (k + 1) * ORDER + 1] += scale * reference
        return total

    def stiffness(self, coefficient: Array) -> Array:
        """The weak form of -d/dx (coefficient d/dx)."""
        _, _, reference = _reference_element()
        total = np.zeros((ORDER * len(coefficient) + 1,) * 2)
        for k, scale in enumerate(coefficient * 2 / np.diff(self.edges)):
            span = slice(k * ORDER, (k + 1) * ORDER + 1)
            total[span, span] += scale * reference
        return total
