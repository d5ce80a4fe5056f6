"""Adds the free energy E of body doping and poly depletion to any core, without solving again.

With W the integral of the charge over the drive, and j a rough estimate of what the carriers
add to each gate's charge, the drives V lose the drops dE/dj, and

    W(V) = W_core(V - drops) + j . drops - E(j).

This is stationary in j, so the estimate's errors count in second order. The charges are the
exact slopes of W: they agree with the current, and the capacitances stay reciprocal.
Slopes are `by_drive` when all the gates move together, and `by_gate` when gate 1 does.
"""

import sympy as sp

from dgcompact.model import doping, poly_gate, sheets
from dgcompact.model.channel import ENDS
from dgcompact.model.program import Condition, Expr, Program
from dgcompact.model.sym_averages import channel_averages
from dgcompact.model.tangents import Tangents

# Doping alone makes j . drops - E negative, so the sheets must never fill before the core does.
_LATENESS, _BROKEN_DOWN = 10.0, 0.1  # V m^2/C; C/m^2
_LEAST_SHARE = 0.02  # of the core's charge; only fields far past breakdown get down to it


def _wanted(m: Program) -> Condition:
    return (m.nbody > 0) | (m.ngate > 0)


def _empty_film(m: Program, live: Tangents) -> None:
    """The field across a film without carriers, and the threshold of the sheets in it."""
    m.let("c_through", 1 / (1 / m.cox + m.t_film / m.eps_si + 1 / m.cox2), "from gate to gate")
    tilt = (m.drive_s - m.drive2_s + m.drive_d - m.drive2_d) / 2
    tilt = m.let("gate_tilt", tilt, "gate 1's drive over gate 2's")
    live.declare(tilt, "gate", 1)
    field = live.let("empty_field", m.c_through * tilt)
    for gate in m.gates:
        live.let(f"empty_drop{gate.suffix}", 0)
    with m.when(m.ngate > 0):
        poly_gate.empty_film(m, live, tilt)
    shift = live.let("sheet_shift", sheets.threshold_shift(m, live, field))
    with m.when(m.nbody > 0):
        hump = doping.energy(live, "empty_hump", doping.film_constants(m), 0, field / m.q_film)
        live.let(shift.name, shift + m.phit * hump - m.body_shift)
    with m.when(sp.Eq(m.ngate, 0)):
        late = _LATENESS * field**4 / sp.sqrt(field**2 + _BROKEN_DOWN**2) ** 3
        live.let(shift.name, shift + late, "keeps the current positive far past breakdown")


def _images(m: Program, live: Tangents, end: str) -> tuple[list[Expr], list[Expr]]:
    """The charge that the carriers draw onto each metal gate, and each gate's capacitance."""
    if len(m.gates) == 1:
        (sheet,) = sheets.charges(m, live, end, [m[f"drive_{end}"] - m.sheet_threshold])
        return [sheet], [m.c_sheet * sheet / (sheet + m.c_sheet * m.phit)]
    threshold = m.sheet_threshold + m.sheet_shift
    overdrives = [
        m[f"drive{gate.suffix}_{end}"] - m[f"empty_drop{gate.suffix}"] - threshold
        for gate in m.gates
    ]
    charges = sheets.charges(m, live, end, overdrives)
    own = m.c_sheet, m.c_sheet2
    images, capacitances = [], []
    for n, sheet in enumerate(charges):
        images.append(m.c_through * (sum(charges) / own[1 - n] + sheet / m.c_between))
        screened = sum(charges) / (sum(charges) + m.c_gates * m.phit)
        nearest = 1 / (1 / own[n] + m.c_gates * m.phit / (sheet + m.c_gates * m.phit) / m.c_between)
        capacitances.append(m.c_through + screened * (nearest - m.c_through))
    return images, capacitances


def _add_doping(m: Program, live: Tangents, end: str) -> None:
    gains = [m[f"gain{gate.suffix}_{end}"] for gate in m.gates]
    total = sum(gate.surfaces * gain for gate, gain in zip(m.gates, gains, strict=True))
    charge, field = live.let(f"hump_charge_{end}", total / m.q_film), sp.S.Zero
    seeds = {"q": {charge: 1}}
    if len(gains) == 2:
        field = live.let(
            f"hump_field_{end}", (m.empty_field + (gains[0] - gains[1]) / 2) / m.q_film
        )
        seeds["d"] = {field: 1}
    film = Tangents(live, seeds)
    hump = doping.energy(film, f"hump_{end}", doping.film_constants(m), charge, field)
    by_charge = m.phit * charge * film.by("q", hump)
    by_field = m.phit * charge * film.by("d", hump) / 2 if len(gains) == 2 else 0
    rest = m[f"rest_{end}"] + total * by_charge + (gains[0] - gains[-1]) * by_field
    live.let(f"rest_{end}", rest)
    for gate, sign in zip(m.gates, (1, -1), strict=False):
        drop = m[f"drop{gate.suffix}_{end}"]
        live.let(drop.name, drop + m.phit * hump - m.body_shift + by_charge + sign * by_field)


def _drops(m: Program, live: Tangents, end: str) -> None:
    """Assign what each gate loses at this end, and `rest`, the part of W outside the core."""
    images, capacitances = _images(m, live, end)
    rest = live.let(f"rest_{end}", 0)
    for gate, image, capacitance in zip(m.gates, images, capacitances, strict=True):
        g = gate.suffix
        gain, drop = live.let(f"gain{g}_{end}", image), live.let(f"drop{g}_{end}", 0)
        with m.when(m.ngate > 0):
            empty = m[f"empty_depleted{g}"] if len(m.gates) == 2 else m.body_depleted
            gained, lost, work = poly_gate.deplete(
                m, live, f"poly{g}_{end}", empty, gain, capacitance
            )
            live.let(rest.name, rest + gate.surfaces * work)
            live.let(gain.name, gained)
            live.let(drop.name, lost)
    with m.when(m.nbody > 0):
        _add_doping(m, live, end)
    if len(m.gates) == 2:
        m.let(f"skew_{end}", m[f"drop_{end}"] - m[f"drop2_{end}"])
        live.let(rest.name, rest + m.c_through * (m[f"drop_{end}"] - m[f"drop2_{end}"]) ** 2 / 2)
        for gate in m.gates:
            drop = m[f"drop{gate.suffix}_{end}"]
            live.let(drop.name, drop + m[f"empty_drop{gate.suffix}"])


def _share_one_tilt(m: Program) -> None:
    """The cores take one tilt for both ends: the fuller end's. The other keeps its charge."""
    rough = {end: m.let(f"rough_{end}", m[f"gain_{end}"] + m[f"gain2_{end}"]) for end in ENDS}
    apart = m.let("skews_apart", (m.skew_s - m.skew_d) / (rough["s"] + rough["d"]))
    for end, other, sign in (("s", "d", -1), ("d", "s", 1)):
        left = m.let(f"tilt_left_{end}", sign * apart * rough[other], "true tilt less the core's")
        share = m.let(f"share_{end}", m[f"gain_{end}"] / rough[end])
        m.add(f"drive_{end}", -(1 - share) * left)
        m.add(f"drive2_{end}", share * left)


def before_core(m: Program) -> None:
    """Take the drops from the drives at both ends."""
    m.section("Body doping and poly depletion: what the gates lose")
    drives = [m[f"drive{gate.suffix}_{end}"] for gate in m.gates for end in ENDS]
    seeds = {"drive": dict.fromkeys(drives, 1)}
    if len(m.gates) == 2:
        seeds["gate"] = dict.fromkeys(drives[: len(ENDS)], 1)
    live = Tangents(m, seeds)
    with m.when(_wanted(m)):
        sheets.prepare(m)
        if len(m.gates) == 2:
            _empty_film(m, live)
        for end in ENDS:
            _drops(m, live, end)
        for end in ENDS:
            for gate in m.gates:
                m.add(f"drive{gate.suffix}_{end}", -m[f"drop{gate.suffix}_{end}"])
        if len(m.gates) == 2:
            _share_one_tilt(m)


def _corrected(m: Program, end: str, direction: str, images: list[Expr]) -> Expr:
    """What the drops and `rest` add to the slope of W."""
    drops = [m[f"drop{gate.suffix}_{end}_by_{direction}"] for gate in m.gates]
    lost = sum(image * drop for image, drop in zip(images, drops, strict=True))
    return m[f"rest_{end}_by_{direction}"] - lost


def _tilt_work(m: Program, end: str, charge: Expr, image: Expr) -> Expr:
    """What the tilt left over adds to W: first order, and never as much as W itself."""
    work = m.let(f"tilt_work_{end}", m[f"tilt_left_{end}"] * (image / charge - m[f"share_{end}"]))
    return charge * work / (1 + (2 * work / (m.phit + charge / m.c_gates)) ** 2)


def after_core(m: Program) -> None:
    """Turn the core's charges and integral into the device's."""
    m.section("Body doping and poly depletion: charges and current")
    with m.when(_wanted(m)):
        for end, sign in zip(ENDS, (1, -1), strict=True):
            charge, rest = m[f"q_{end}"], m[f"rest_{end}"]
            images = [charge]
            if len(m.gates) == 2:
                through = m.c_through * (m[f"drive_{end}"] - m[f"drive2_{end}"])
                image = m.let(f"image_{end}", m[f"qg_{end}"] - through)
                images = [image, charge - image]
                rest += _tilt_work(m, end, charge, image)
                m.let(f"qg_{end}", m.empty_field + image + _corrected(m, end, "gate", images))
            m.add("integral", sign * rest)
            change = m.let(f"change_{end}", _corrected(m, end, "drive", images))
            m.let(charge.name, sp.Max(charge + change, _LEAST_SHARE * charge))
        if len(m.gates) == 1:
            _tied_averages(m)


def shift_at_threshold(m: Program, deficit: Expr, lever: Expr) -> Expr:
    """What gate 2, `deficit` below threshold and `lever` times as strong, asks of gate 1.

    Dopants behind a thick oxide make strong fields, so the plain divider gets one Newton step.
    """
    shift = m.let("back_shift", deficit * lever)
    with m.when(_wanted(m)):
        field = m.let("threshold_field", m.c_through * (deficit + shift))
        gain = sheets.tilt_gain(m, m, "threshold", field / (2 * m.q_film), m.hump_level)
        middle = m.let("threshold_middle", -m.phit * gain, "the drive that mid-film needs")
        with m.when(m.nbody > 0):
            constants = doping.film_constants(m)
            hump = doping.energy(m, "threshold_hump", constants, 0, field / m.q_film)
            m.add(middle.name, m.phit * hump - m.body_shift)
        half = m.t_film / (2 * m.eps_si)
        front, back = half + 1 / m.cox_empty, half + 1 / m.cox_empty2
        m.let(shift.name, middle + field * front + lever * (deficit + middle - field * back))
        with m.when(m.ngate > 0):
            m.add(shift.name, poly_gate.drop(m, field) + lever * poly_gate.drop(m, -field))
    return shift


def _tied_averages(m: Program) -> None:
    def stiffness(node: str, charge: Expr) -> Expr:
        z = charge / (2 * m.c_sheet * m.phit)
        return 1 + z + poly_gate.stiffness(m, charge) / m.phit + m.sheet_lag * z / (1 + z) / 2

    channel_averages(m, stiffness)
