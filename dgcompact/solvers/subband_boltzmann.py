"""Transport with phonon scattering: Boltzmann's equation for the two fluxes at each energy.

At one total energy the subbands offer M(x) modes, and the forward and backward fluxes differ by
the current J (McKelvey et al. 1961). Their mean occupation f falls along the channel as

    -df = J (dx / (M lambda) + |d(1/M)| / 2)

The first term is backscattering, and gives drift-diffusion in a long channel. The second is
reflection by the band edge; with the two contacts it sums to 1/M at the barrier's top, which is
the ballistic limit. Phonons move carriers between energies, under Pauli's principle. Carriers are
particles here: nothing tunnels.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgbsv
from scipy.special import expit, softmax

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.physics.constants import HBAR, KB, M0, Q, thermal_voltage
from dgcompact.solvers.transport import Channel, Flow

# Silicon's intervalley phonons (Jacoboni and Reggiani 1983) in two groups: the energy in quanta,
# and the sum of the squared deformation potentials over the final valleys, (eV/m)^2.
_QUANTUM = 0.0205  # eV
_PHONONS = ((1, 1.25e20), (3, 1.53e22))
_ACOUSTIC_POTENTIAL = 14.6  # eV, as in an inversion layer
_SOUND_SPEED, _MASS_DENSITY = 9000.0, 2330.0  # m/s, kg/m^3
_LEAD_MOBILITY = 100  # times the channel's, as in drift-diffusion
_ENERGY_STEP, _TAIL = 0.4, 11.0  # kT: the most between energies; their reach above the barrier
_WIDEST_SPAN = 5.0  # eV of energies; the work grows as its cube
_NEWTON_STEPS, _TOLERANCE = 60, 3e-3
_TOP_WIDTH = 0.002  # eV
_TINY = 1e-300


class _States:
    """The subbands in cells of total energy. Arrays are [node, energy] unless they say more."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.phit = thermal_voltage(channel.temp)
        self.ladders = math.ceil(_QUANTUM / (_ENERGY_STEP * self.phit))  # cells to a quantum
        self.step = _QUANTUM / self.ladders
        self.lowest = channel.edges.min(axis=0)
        highest = max(self.lowest.max(), 0, -channel.vd) + _TAIL * self.phit
        if highest - self.lowest.min() > _WIDEST_SPAN:
            raise DgcompactError(
                f"The scattering transport spans at most {_WIDEST_SPAN:g} eV from the drain to the "
                "barrier's top: lower the drain voltage, or bring the gate nearer threshold."
            )
        first, last = math.floor(self.lowest.min() / _QUANTUM), math.ceil(highest / _QUANTUM)
        bounds = np.arange(first * self.ladders, last * self.ladders + 1) * self.step
        self.energy = bounds[1:] - self.step / 2

        valleys = channel.valleys
        self.scale = np.array([valley.subband_charge(channel.temp) for valley in valleys])
        per_ev = self.scale / self.phit
        speed = np.array([valley.thermal_velocity(channel.temp) for valley in valleys])
        inertia = np.array([np.mean(1 / np.array(v.transport_masses)) for v in valleys]) * Q / M0
        kinetic = np.maximum(bounds - channel.edges[:, :, None], 0)
        # Each is an integral over the cell: of 1, of the forward speed, and of its square.
        self.subband_density = per_ev[:, None, None] * np.diff(kinetic)
        self.density = self.subband_density.sum(axis=0)
        flux = per_ev * speed / (1.5 * math.sqrt(math.pi * self.phit))
        self.subband_modes = flux[:, None, None] * np.diff(kinetic * np.sqrt(kinetic))
        self.modes = self.subband_modes.sum(axis=0)
        self.speed_squared = np.diff(np.tensordot(per_ev * inertia / 2, kinetic**2, 1))

    def fermi_function(self, level: Array) -> Array:
        return expit((level[:, None] - self.energy) / self.phit)

    def fermi_level(self, occupation: Array) -> Array:
        """The level at which carriers in equilibrium would be as many, at each node."""
        wanted = (self.density * occupation).sum(axis=1) + _TINY
        level = self.lowest
        for _ in range(6):  # Newton's method on the logarithm, which is concave and nearly straight
            filled = self.fermi_function(level)
            held = (self.density * filled).sum(axis=1) + _TINY
            slope = (self.density * filled * (1 - filled)).sum(axis=1) + _TINY
            level = level + self.phit * np.log(wanted / held) * held / slope
        return level

    def equilibrium_charges(self, level: Array) -> Array:
        """[subband, node], without the cells' rounding."""
        return self.scale[:, None] * np.logaddexp(0, (level - self.channel.edges) / self.phit)


@dataclass(frozen=True)
class _Phonon:
    quanta: int
    number: float  # Bose's
    strength: float  # 1/s for each C/(m^2 eV) of states to land in


class PhononScattering:
    """The `Transport` of carriers whose mobility in a weak field is `mobility`.

    The phonons have silicon's strength, and elastic scattering at a constant rate makes up the
    rest. For a mobility above their own limit, the phonons are weakened.
    """

    def __init__(self, mobility: float) -> None:
        self._mobility = mobility
        self._last: tuple[Array, Array] | None = None  # energies and occupation: a first guess

    def __call__(self, channel: Channel) -> Flow:
        states = _States(channel)
        phonons = _phonons(channel)
        phonon_rate = _phonon_rate(states, phonons)
        lengths = np.diff(channel.x) / np.where(channel.doped > 0, _LEAD_MOBILITY, 1)
        occupation = self._guess(states)
        level = states.fermi_level(occupation)
        rate, scale = self._rate(states, phonon_rate, level)
        for _ in range(_NEWTON_STEPS):
            diffusion = states.speed_squared / rate  # M lambda
            links = _links(states.modes, diffusion, lengths)
            exposure = np.convolve(lengths, [0.5, 0.5]) * scale / states.step
            occupation, error = _newton_step(states, phonons[1:], links, exposure, occupation)
            level = states.fermi_level(occupation)
            before, (rate, scale) = rate, self._rate(states, phonon_rate, level)
            if max(error, np.abs(rate / before - 1).max()) < _TOLERANCE:
                break
        else:
            raise DgcompactError("Boltzmann's equation does not converge: take smaller bias steps.")
        self._last = states.energy, occupation

        flux = -links * np.diff(occupation, axis=0)
        beamed = _beamed(states, occupation, flux, lengths, states.modes / (diffusion + _TINY))
        held = (states.subband_density * beamed).sum(axis=2)
        at_rest = np.einsum("nxe,xe->nx", states.subband_density, states.fermi_function(level))
        charges = states.equilibrium_charges(level) * (held + _TINY) / (at_rest + _TINY)
        # Every link carries the same current; at the barrier it is no small difference.
        top = min(int(states.lowest.argmax()), len(flux) - 1)
        return Flow(charges, float(flux[top].sum()) if channel.vd else 0.0)

    def _guess(self, states: _States) -> Array:
        channel = states.channel
        if self._last is not None and len(self._last[1]) == len(channel.x):
            return np.array([np.interp(states.energy, self._last[0], f) for f in self._last[1]])
        past_the_top = np.arange(len(channel.x)) > states.lowest.argmax()
        return states.fermi_function(-channel.vd * past_the_top)

    def _rate(self, states: _States, phonon_rate: Array, level: Array) -> tuple[Array, Array]:
        """The whole scattering rate in 1/s, and the factor on the phonons at each node."""
        level = np.maximum(level, states.lowest - _TAIL * states.phit)
        filled = states.fermi_function(level)
        charge = states.equilibrium_charges(level).sum(axis=0)
        # Kubo and Greenwood: the mobility is the sum of these over the rate.
        weights = states.speed_squared * filled * (1 - filled) / (states.phit * charge[:, None])
        missing = 1 / self._mobility - 1 / (weights / phonon_rate).sum(axis=1)
        rate = phonon_rate + (np.maximum(missing, 0) * weights.sum(axis=1))[:, None]
        scale = (weights / rate).sum(axis=1) / self._mobility
        return rate * scale[:, None], scale


def _phonons(channel: Channel) -> list[_Phonon]:
    """The acoustic phonons first: they are elastic, and their number is in their strength."""
    # The final states are those of one spin and one valley, spread over the film's thickness.
    valleys = sum(valley.degeneracy for valley in set(channel.valleys))
    common = math.pi / (HBAR * valleys * channel.widths.sum() * _MASS_DENSITY)
    acoustic = _ACOUSTIC_POTENTIAL**2 * KB * channel.temp / _SOUND_SPEED**2
    return [_Phonon(0, 0.0, common * acoustic)] + [
        _Phonon(
            quanta,
            1 / math.expm1(quanta * _QUANTUM / thermal_voltage(channel.temp)),
            common * potential * HBAR**2 / (2 * quanta * _QUANTUM * Q),
        )
        for quanta, potential in _PHONONS
    ]


def _phonon_rate(states: _States, phonons: list[_Phonon]) -> Array:
    """Fermi's golden rule: each process goes as the density of the states that it leads to."""
    rate, count = np.ones_like(states.density), len(states.energy)
    for phonon in phonons:
        cells = phonon.quanta * states.ladders
        padded = np.pad(states.density / states.step, ((0, 0), (cells, cells)), mode="edge")
        padded[:, :cells] = 0
        emission, absorption = padded[:, :count], padded[:, 2 * cells :]
        rate += phonon.strength * ((phonon.number + 1) * emission + phonon.number * absorption)
    return rate


def _links(modes: Array, diffusion: Array, lengths: Array) -> Array:
    """The flux between neighbouring nodes for a unit fall of the occupation, [cell, energy]."""
    near, far = modes[:-1], modes[1:]
    backscattering = 2 * lengths[:, None] / (diffusion[:-1] + diffusion[1:] + 1e-100)
    return near * far / (near * far * backscattering + np.abs(near - far) / 2 + _TINY)


def _newton_step(
    states: _States, phonons: list[_Phonon], links: Array, exposure: Array, occupation: Array
) -> tuple[Array, float]:
    """The next occupation, and the relative size of what the linearisation left out.

    Emission less absorption goes as (N + 1) upper - N lower - upper lower.
    """
    diagonal, source = np.zeros((2, *occupation.shape))
    diagonal[:-1] += links
    diagonal[1:] += links
    contacts = 2 * states.modes[[0, -1]]
    diagonal[[0, -1]] += contacts
    source[[0, -1]] = contacts * states.fermi_function(np.array([0, -states.channel.vd]))
    # Off the diagonal, by the column's place: to the next node, and by each phonon.
    rungs = occupation.shape[1] // states.ladders
    bands = {rungs: np.pad(-links, ((0, 1), (0, 0))), -rungs: np.pad(-links, ((1, 0), (0, 0)))}
    pairs = []
    for phonon in phonons:
        cells = phonon.quanta * states.ladders
        up, down = np.s_[:, cells:], np.s_[:, :-cells]
        coupling = phonon.strength * exposure[:, None] * states.density[up] * states.density[down]
        falling = coupling * (phonon.number + 1 - occupation[down])
        rising = coupling * (phonon.number + occupation[up])
        both = coupling * occupation[up] * occupation[down]
        diagonal[up] += falling
        diagonal[down] += rising
        source[up] -= both
        source[down] += both
        bands[-phonon.quanta] = np.pad(-falling, ((0, 0), (cells, 0)))
        bands[phonon.quanta] = np.pad(-rising, ((0, 0), (0, cells)))
        pairs.append((up, down, coupling > 0))
    bands[0] = np.where(diagonal > 0, diagonal, 1)

    solved = np.empty_like(occupation)
    for ladder in range(states.ladders):
        own = np.s_[:, ladder :: states.ladders]
        matrix = np.zeros((3 * rungs + 1, len(occupation) * rungs), order="F")
        for offset, band in bands.items():
            matrix[2 * rungs + offset] = band[own].ravel()
        column = dgbsv(rungs, rungs, matrix, source[own].ravel(), overwrite_ab=True)[2]
        solved[own] = column.reshape(-1, rungs)
    change = np.abs(solved - occupation)
    left_out = max(
        (change[up] * change[down] / (np.abs(solved[up]) + _TINY))[coupled].max()
        for up, down, coupled in pairs
    )
    return np.clip(solved, 0, 1), left_out


def _beamed(
    states: _States, occupation: Array, flux: Array, lengths: Array, inverse_path: Array
) -> Array:
    """The occupation of each subband, [subband, node, energy], as it counts in the charge.

    Two fluxes spread evenly over all directions and subbands. Within a free path of the barrier's
    top the carriers that cross it still keep their subband and a narrow range of directions.
    """
    narrowest = states.subband_modes.min(axis=1, keepdims=True)
    crossing = states.modes.min(axis=0)
    exact = np.arcsin(narrowest / (states.subband_modes + _TINY)) / np.pi
    even = crossing / (states.modes + _TINY) / 2
    at_top = softmax(states.lowest / _TOP_WIDTH)  # a sharp choice would make the charges jump
    side = 2 * np.cumsum(at_top) - at_top - 1
    paths = np.cumsum(np.convolve(lengths, [0.5, 0.5])[:, None] * inverse_path, axis=0)
    unscattered = side[:, None] * np.exp(-np.abs(paths - at_top @ paths))
    surplus = np.clip(at_top[1:] @ flux / (crossing + _TINY), -1, 1)
    return np.clip(occupation + unscattered * surplus * (exact - even), 0, 1)
