"""Where a card leaves the range in which the model was compared with the solvers."""

from collections.abc import Iterator, Sequence

from dgcompact.device import Device
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.physics.constants import EPSR_SI, EPSR_SIO2
from dgcompact.studies import diffusive
from dgcompact.studies.groups import OXIDES, TEMPERATURES, THICKNESSES

_NM = 1e9
_FEWEST_SCALE_LENGTHS = 1.9  # docs/short-channel.md
_THICKEST_BURIED_OXIDE = {1: 25e-9, 2: 145e-9}  # by revision
_JUNCTION_DOPINGS = {1: (2e25, 3e26), 2: (5e25, 4e26)}  # m^-3
_SILICON = (0.97 * EPSR_SI, 1.03 * EPSR_SI)  # kits write 11.7 to 12
_ROUNDING = 1e-6


def shortest_validated_gate(device: Device) -> float:
    """In metres."""
    film = device.film()
    if device["revision"] < 2:
        return _FEWEST_SCALE_LENGTHS * scale_length(film)
    return diffusive.shortest_gate(film)


def range_warnings(
    device: Device, lengths: Sequence[float], temps: Sequence[float]
) -> Iterator[str]:
    """One sentence for each way in which the card, a length or a temperature lies outside."""
    film, shortest = device.film(), shortest_validated_gate(device)
    if short := [length for length in lengths if length < shortest]:
        scale = scale_length(film)
        listed = ", ".join(f"{_NM * gate:g} nm ({gate / scale:.2f} λ)" for gate in short)
        yield (
            f"L = {listed} is outside the validated range, which starts at "
            f"{shortest / scale:.2g} scale lengths λ: {_NM * shortest:.1f} nm for this card. "
            "Threshold, swing and DIBL are only a guide there, unless the card was fitted there."
        )
    if not device["scemod"]:
        yield "scemod=0 turns the short-channel effects off: no length shows roll-off or DIBL."
    if device["qmmod"] != 3:
        yield f"qmmod={device['qmmod']:g} is not validated against the quantum solver: 3 is."
    equivalent = EPSR_SIO2 / film.epsrox
    quantities = [
        ("tsi", film.tsi, THICKNESSES, _NM, " nm"),
        ("The equivalent oxide thickness", equivalent * film.tox, OXIDES, _NM, " nm"),
        ("nsd", device["nsd"], _JUNCTION_DOPINGS[int(device["revision"])], 1, " m^-3"),
        ("lun", device["lun"], (0, 5e-9), _NM, " nm"),
        ("epsrsub", film.epsrsub, _SILICON, 1, ""),
        *(("The temperature", temp + device["dtemp"], TEMPERATURES, 1, " K") for temp in temps),
    ]
    if film.tox2 != film.tox:
        oxides = (OXIDES[0], _THICKEST_BURIED_OXIDE[int(device["revision"])])
        quantities.append(("Gate 2's equivalent oxide", equivalent * film.tox2, oxides, _NM, " nm"))
    for name, value, (low, high), factor, unit in quantities:
        if not low * (1 - _ROUNDING) <= value <= high * (1 + _ROUNDING):
            yield (
                f"{name} of {factor * value:.4g}{unit} is outside the validated range, "
                f"{factor * low:.3g} to {factor * high:.3g}{unit}."
            )
