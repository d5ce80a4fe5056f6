"""The 2-D solver with each of its transports, by name."""

from dgcompact.errors import DgcompactError
from dgcompact.solvers.subband_boltzmann import PhononScattering
from dgcompact.solvers.subband_diffusion import Diffusion
from dgcompact.solvers.subband_waves import ballistic_waves
from dgcompact.solvers.transistor import Transistor, TransistorSolver

TRANSPORTS = ("diffusive", "scattering", "ballistic")
_LONGEST_WAVE = 120e-9  # m; the work grows as its square
_RESONANCE_NOISE = 0.04  # kT/q: what a finite set of energies leaves in a full channel


def transistor_solver(
    device: Transistor,
    transport: str,
    mobility: float,
    quantum: bool = True,
    tolerance: float = 2e-3,
) -> TransistorSolver:
    """`mobility`, which the ballistic transport ignores, is in m^2/Vs; `tolerance` is in kT/q."""
    if transport not in TRANSPORTS:
        raise DgcompactError(f"There is no transport {transport!r}: use {', '.join(TRANSPORTS)}.")
    if transport == "ballistic":
        if device.length + 2 * device.lun > _LONGEST_WAVE:
            raise DgcompactError(
                f"l={device.length:g} is too long for waves: l + 2 lun may be at most "
                f"{_LONGEST_WAVE * 1e9:.0f}n. Set l, or use the scattering transport with u0=10."
            )
        return TransistorSolver(device, ballistic_waves, quantum, None, tolerance, _RESONANCE_NOISE)
    law = Diffusion(mobility) if transport == "diffusive" else PhononScattering(mobility)
    return TransistorSolver(device, law, quantum, None, tolerance)
