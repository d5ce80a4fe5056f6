"""A small 2-D solver of the reference devices' structure, for geometries that they lack.

Poisson's equation with Boltzmann electrons on a tensor mesh. The quasi-Fermi level is taken as
flat across the film, so that it follows from the potential in closed form. Potentials are in kT/q
above the source's.
"""

import numpy as np
from scipy.linalg import solveh_banded

from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q

CONTACT_LENGTH, CONTACT_MOBILITY = 10e-9, 100  # m; times the channel's mobility
NM = 1e-9


def _graded(length, first, largest, growth):
    cells = [first]
    while sum(cells) < length:
        cells.append(min(cells[-1] * growth, largest))
    return np.array(cells) * length / sum(cells)


def _fine_at_both_ends(length, first, largest, growth):
    half = _graded(length / 2, first, largest, growth)
    return np.r_[half, half[::-1]]


def _on_nodes(cells):
    return (np.r_[cells, 0] + np.r_[0, cells]) / 2


class Transistor:
    """Arrays are [along the channel, across the stack]."""

    def __init__(self, film, length, nsd):
        self.film, self.length, self.nsd = film, length, nsd
        front, back = (
            _fine_at_both_ends(t, min(t / 12, 0.3 * NM), t / 4, 1.7) for t in (film.tox, film.tox2)
        )
        body = _fine_at_both_ends(film.tsi, 0.12 * NM, film.tsi / 8, 1.7)
        contact = _graded(CONTACT_LENGTH, 0.15 * NM, 3 * NM, 1.45)
        channel = _fine_at_both_ends(length, 0.15 * NM, length / 36, 1.3)
        dx, dy = np.r_[front, body, back], np.r_[contact[::-1], channel, contact]
        in_film = np.r_[0 * front, np.ones_like(body), 0 * back]
        gated = np.r_[0 * contact, np.ones_like(channel), 0 * contact]
        eps = np.where(in_film, film.eps_si, film.eps_ox)

        self.widths = _on_nodes(dx * in_film)
        self.silicon = self.widths > 0
        self.resistances = dy / np.where(gated, 1, CONTACT_MOBILITY)
        self.full = Q * nsd * np.outer(_on_nodes(dy), self.widths)
        self.donors = Q * nsd * np.outer(_on_nodes(dy * (1 - gated)), self.widths)
        self.across = film.phit * np.outer(_on_nodes(dy), eps / dx)
        self.along = film.phit * np.outer(1 / dy, _on_nodes(eps * dx))
        self.fixed = np.zeros(self.full.shape, bool)
        under_gate = _on_nodes(gated) > 0
        self.fixed[under_gate, 0] = self.fixed[under_gate, -1] = True
        self.fixed[0, self.silicon] = self.fixed[-1, self.silicon] = True
        self.potential = np.outer(-10.0 * under_gate, np.ones_like(self.widths))

    def _transport(self, u, vd):
        """The current over mobility times W/L, and minus the quasi-Fermi level."""
        peak = u[:, self.silicon].max(axis=1)
        sheet = peak + np.log(
            np.exp(u[:, self.silicon] - peak[:, None]) @ self.widths[self.silicon]
        )
        rise = np.abs(np.diff(sheet)) + 1e-12
        links = np.log(self.resistances * -np.expm1(-rise) / rise)
        links -= np.minimum(sheet[1:], sheet[:-1])
        to_drain = np.r_[np.logaddexp.accumulate(links[::-1])[::-1], -np.inf]
        flow = np.log(-np.expm1(-vd)) - to_drain[0]
        current = Q * self.nsd * self.film.phit * self.length * np.exp(flow)
        return current, np.logaddexp(-vd, flow + to_drain)

    def _newton_step(self, u, log_density, contacts):
        stiffness = self.full * np.exp(np.minimum(log_density, 8))
        residual = self.donors - stiffness
        for axis, link in enumerate((self.along, self.across)):
            flux = link * np.diff(u, axis=axis)
            for sign, padding in ((1, (0, 1)), (-1, (1, 0))):
                pad = [padding if k == axis else (0, 0) for k in range(2)]
                residual += sign * np.pad(flux, pad)
                stiffness += np.pad(link, pad)
        stiffness[self.fixed], residual[self.fixed] = 1, (contacts - u)[self.fixed]
        size = u.shape[1]
        bands = np.zeros((size + 1, u.size))
        bands[0] = stiffness.ravel()
        bands[1] = -np.pad(self.across, ((0, 0), (0, 1))).ravel()
        bands[size, :-size] = -self.along.ravel()
        step = solveh_banded(bands, residual.ravel(), lower=True).reshape(u.shape)
        room = 1 + np.maximum(-3 - log_density, 0)  # past it, the density rises linearly
        excess = np.maximum(step - room, 0) * (self.silicon & ~self.fixed)
        return step - excess + np.log1p(excess)

    def current(self, vg, vd, vg2):
        """Over mobility times W/L. Gummel's iteration from the last bias, Anderson-mixed."""
        film = self.film
        source = np.log(self.nsd / bulk_density_of_states(film.polarity, film.temp))
        contacts = np.zeros_like(self.potential)
        contacts[:, 0], contacts[:, -1] = np.array(film.gate_drives(vg, vg2)) / film.phit - source
        contacts[-1, self.silicon] = vd / film.phit
        u, history = self.potential, []
        for _ in range(400):
            current, level = self._transport(u, vd / film.phit)
            step = self._newton_step(u, u + level[:, None], contacts)
            if np.abs(step).max() < 1e-3:
                self.potential = u
                return current
            u = u + step
            history = [*history[-8:], (u.ravel(), step.ravel())] if np.abs(step).max() < 1 else []
            if len(history) > 1:
                moves, changes = np.diff(history, axis=0).swapaxes(0, 1)
                weights = np.linalg.lstsq(changes @ changes.T, changes @ step.ravel())[0]
                u = u - (weights @ moves).reshape(u.shape)
        raise AssertionError(f"no convergence at vg={vg}, vd={vd}")
