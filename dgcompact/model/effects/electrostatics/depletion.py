"""Adds the free energy E of body doping and poly depletion to any core, without solving again.

With W the integral of the charge over the drive, and j a rough estimate of what the carriers
add to each gate's charge, the drives V lose the drops dE/dj, and

    W(V) = W_core(V - drops) + j . drops - E(j).

This is stationary in j, so the estimate's errors count in second order. The charges are the
exact slopes of W: they agree with the current, and the capacitances stay reciprocal.
Slopes are `by_drive` when all the gates move together, and `by_gate` when gate 1 does.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp

from dgcompact.model.channel import tilt
from dgcompact.model.cores.symmetric.averages import channel_averages
from dgcompact.model.effects.electrostatics import poly_gate
from dgcompact.model.effects.electrostatics.doping import Dopants, dopant_energy
from dgcompact.model.effects.electrostatics.poly_gate import Field, Poly, poly_drop
from dgcompact.model.effects.electrostatics.sheets import (
    Sheets,
    sheet_charges,
    sheet_constants,
    threshold_shift,
    tilt_gain,
)
from dgcompact.model.records import Channel, Ends, Film, both_ends
from dgcompact.symbolic.expressions import Condition, Expr, constant
from dgcompact.symbolic.records import expressions
from dgcompact.symbolic.scope import Scope, effect, equations

# Doping alone makes j . drops - E negative, so the sheets must never fill before the core does.
_LATENESS = constant("lateness", 10, "V m^2/C; delays the sheets far past breakdown")
_BROKEN_DOWN = constant("broken_down", 0.1, "C/m^2; past any oxide's strength")
_LEAST_SHARE = constant("least_share", 0.02, "of the core's charge; reached only past breakdown")
_TITLE = "Depletion of the body and of poly gates"


class Layers(NamedTuple):
    """The depleted layers, before any bias is known."""

    dopants: Dopants
    poly: Poly
    sheets: Sheets


class Empty(NamedTuple):
    """The film without carriers, between two gates."""

    field: Expr  # C/m^2
    sheet_shift: Expr  # of the sheets' threshold
    empty_drop: Sequence[Expr]  # in each gate
    depleted: Sequence[Expr]  # P of each; set only where ngate > 0


class Loss(NamedTuple):
    """At one end."""

    drop: Sequence[Expr]  # of each gate's drive
    rest: Expr  # the part of W outside the core


class EndLoss(NamedTuple):
    rest: Expr
    slopes: dict[str, Loss]
    tilt_left: Expr = None  # the true tilt less the core's
    share: Expr = None  # gate 1's, of the carriers' image


class Losses(NamedTuple):
    ends: Ends  # of `EndLoss`
    field: Expr = None


def is_depleted(m: Scope) -> Condition:
    return (m.card.nbody > 0) | (m.card.ngate > 0)


@effect(_TITLE)
def prepare(m: Scope, film: Film, dopants: Dopants, poly: Poly) -> Layers:
    """The rough film at which the depleted layers' free energy is taken."""
    with m.when(is_depleted(m)):
        return Layers(dopants, poly, sheet_constants(m, film, dopants.bending))


@equations
def empty_film(m: Scope, film: Film, layers: Layers, apart: Expr) -> tuple[Empty, Empty]:
    """The field across a film without carriers, and the sheets' threshold in it; their slopes."""
    dopants, poly, sheets = layers
    field, rate = m.cases(
        "empty",
        (m.card.ngate > 0, lambda: poly_gate.field_between(m, film, poly, apart)),
        (True, lambda: Field(film.c_through * apart, film.c_through)),
    )
    drops = m.let("empty_drop", (0, 0))
    shift = m.let("sheet_shift", threshold_shift(m, film, sheets, field))
    with m.when(m.card.nbody > 0):
        energy = dopant_energy(m, dopants.dopant, 0, field / film.q_film)
        m.update(shift, shift + film.phit * energy - dopants.body_shift)
    with m.when(m.card.ngate > 0):
        parts = m.let("depleted", [poly.part(film.q_body + sign * field) for sign in (1, -1)])
        m.update(drops, [poly.poly * part**2 - poly.flat_drop for part in parts])
    with m.when(m.card.ngate <= 0):
        late = _LATENESS * field**4 / sp.sqrt(field**2 + _BROKEN_DOWN**2) ** 3
        m.update(shift, shift + late, "keeps the current positive far past breakdown")
    empty = Empty(field, shift, drops, parts)
    return empty, m.slopes(empty, gate={field: rate})["gate"]


def _images(
    m: Scope, film: Film, sheets: Sheets, empty: Any, drives: Sequence[Expr]
) -> tuple[list[Expr], list[Expr]]:
    """The charge that the carriers draw onto each metal gate, and each gate's capacitance."""
    own, thermal = sheets.c_sheet, film.c_gates * film.phit
    if film.tied:
        (sheet,) = sheet_charges(m, film, sheets, [drives[0] - sheets.sheet_threshold])
        return [sheet], [own[0] * sheet / (sheet + own[0] * film.phit)]
    threshold = sheets.sheet_threshold + empty.sheet_shift
    overdrives = [v - drop - threshold for v, drop in zip(drives, empty.empty_drop, strict=True)]
    charges = sheet_charges(m, film, sheets, overdrives)
    total = m.let("q_sheets", sum(charges))
    images, capacitances = [], []
    for n, sheet in enumerate(charges):
        images.append(film.c_through * (total / own[1 - n] + sheet / sheets.c_between))
        nearest = 1 / (1 / own[n] + thermal / (sheet + thermal) / sheets.c_between)
        capacitances.append(film.c_through + total / (total + thermal) * (nearest - film.c_through))
    return images, capacitances


def _with_dopants(
    m: Scope, film: Film, dopants: Dopants, empty: Any, gains: Sequence[Expr], loss: Loss
) -> Loss:
    """`loss` and the slopes of Q S(Q, D) by each gate's charge."""
    total = sum(gate.surfaces * gain for gate, gain in zip(film.gates, gains, strict=True))
    charge, field = m.let("charge", total / film.q_film), 0
    seeds = {"q": {charge: 1}}
    if not film.tied:
        field = m.let("d_field", (empty.field + (gains[0] - gains[1]) / 2) / film.q_film)
        seeds["d"] = {field: 1}
    energy = dopant_energy(m, dopants.dopant, charge, field)
    slopes = m.slopes(energy, **seeds)
    by_charge = m.let("by_charge", film.phit * charge * slopes["q"])
    by_field = 0 if film.tied else m.let("by_field", film.phit * charge * slopes["d"] / 2)
    common = film.phit * energy - dopants.body_shift + by_charge
    return Loss(
        [drop + common + sign * by_field for drop, sign in zip(loss.drop, (1, -1), strict=False)],
        loss.rest + total * by_charge + (gains[0] - gains[-1]) * by_field,
    )


@equations
def gate_losses(
    m: Scope, film: Film, layers: Layers, empty: Any, empty_slopes: Any, drives: Sequence[Expr]
) -> tuple[Loss, dict[str, Loss], Sequence[Expr], Expr]:
    """What each gate loses at one end, and the rest of W; their slopes by a drive common to all
    gates, and by gate 1's.
    """
    images, capacitances = _images(m, film, layers.sheets, empty, drives)
    gains = m.let("gain", images, "what the carriers add to each gate's charge")
    loss = m.let("loss", Loss([0] * len(gains), 0))
    with m.when(m.card.ngate > 0):
        parts = [layers.poly.depleted] if film.tied else empty.depleted
        for own, gate, part, gain, c, drop in m.each(
            film.gates, parts, gains, capacitances, loss.drop
        ):
            gained, lost, work = poly_gate.deplete(own, layers.poly, part, gain, c)
            m.update((loss.rest, gain, drop), (loss.rest + gate.surfaces * work, gained, lost))
    with m.when(m.card.nbody > 0):
        m.update(loss, _with_dopants(m, film, layers.dopants, empty, gains, loss))
    seeds, skew = {"drive": dict.fromkeys(drives, 1)}, None
    if not film.tied:
        skew = m.let("skew", loss.drop[0] - loss.drop[1])
        m.update(loss.rest, loss.rest + film.c_through * skew**2 / 2)
        m.update(loss.drop, [a + b for a, b in zip(loss.drop, empty.empty_drop, strict=True)])
        known = zip(expressions(empty), expressions(empty_slopes), strict=True)
        seeds["gate"] = {drives[0]: 1, **dict(known)}
    return loss, m.slopes(loss, **seeds), gains, skew


@effect(_TITLE)
def before_core(m: Scope, film: Film, layers: Layers, drive: Ends) -> tuple[Ends, Losses]:
    """The drives lose dE/dj, with E the layers' free energy and j the gates' rough charges."""
    drive = m.let("drive", drive)
    with m.when(is_depleted(m)):
        empty, slopes = (None, None) if film.tied else empty_film(m, film, layers, tilt(drive))
        loss, by, gains, skew = map(
            Ends, *both_ends(m, gate_losses, film, layers, empty, slopes, drive)
        )
        m.update(drive, drive.map(lambda v, lost: [*map(sp.Add, v, (-x for x in lost.drop))], loss))
        ends = loss.map(lambda lost, slopes: EndLoss(lost.rest, slopes), by)
        if empty is None:
            return drive, Losses(ends)
        rough = m.let(
            "q_rough",
            gains.map(sum),
            "the cores take one tilt for both ends, the fuller end's; the other keeps its charge",
        )
        apart = m.let("skews_apart", skew.drop / sum(rough))
        left = m.let("tilt_left", Ends(-apart * rough.d, apart * rough.s))
        share = m.let("share", gains.map(lambda gain, both: gain[0] / both, rough))
        m.update(drive, drive.map(lambda v, x, s: (v[0] - (1 - s) * x, v[1] + s * x), left, share))
    ends = ends.map(lambda end, x, s: end._replace(tilt_left=x, share=s), left, share)
    return drive, Losses(ends, empty.field)


@equations
def device_end(
    m: Scope, film: Film, field: Expr, loss: EndLoss, drives: Sequence[Expr], q: Expr, qg: Expr
) -> tuple[Expr, Expr, Expr]:
    """The device's charges at one end, which are the slopes of W, and its W less the core's."""

    def change(direction: str) -> Expr:
        drops, rest = loss.slopes[direction]
        return rest - sum(image * drop for image, drop in zip(images, drops, strict=True))

    images, rest = [q], loss.rest
    if not film.tied:
        image = m.let("image", qg - film.c_through * (drives[0] - drives[1]))
        images = [image, q - image]
        work = m.let(
            "tilt_work",
            loss.tilt_left * (image / q - loss.share),
            "of the tilt left over: first order, and never as much as W itself",
        )
        rest += q * work / (1 + (2 * work / (film.phit + q / film.c_gates)) ** 2)
        qg = m.let("qg_device", field + image + change("gate"))
    return m.let("q_device", sp.Max(q + change("drive"), _LEAST_SHARE * q)), qg, m.let("rest", rest)


@equations
def depleted_length(m: Scope, film: Film, layers: Layers, q: Expr) -> Expr:
    """Q dV/dQ over kT/q of the rough film, with the poly gates' drop."""
    z = m.let("z", q / (2 * layers.sheets.c_sheet[0] * film.phit))
    poly = layers.poly.poly * q * (film.q_body + q / 2) / film.phit
    return 1 + z + poly + layers.sheets.lag * z / (1 + z) / 2


@effect(_TITLE)
def after_core(
    m: Scope, film: Film, layers: Layers, drive: Ends, losses: Losses, channel: Channel
) -> Channel:
    """W = W_core(V - drops) + j . drops - E(j), and the charges are its slopes."""
    channel = m.let("channel", channel)
    with m.when(is_depleted(m)):
        ends = both_ends(
            m, device_end, film, losses.field, losses.ends, drive, channel.q, channel.qg
        )
        q, qg, rest = map(Ends, *ends)
        integral = channel.integral + rest.drop
        if film.tied:
            new, _ = channel_averages(m, q, lambda m, q: depleted_length(m, film, layers, q))
            m.update(channel, new._replace(integral=integral))
        else:
            m.update(channel, Channel(q, integral, qg))
    return channel


@equations
def shift_at_threshold(m: Scope, film: Film, layers: Layers, deficit: Expr, lever: Expr) -> Expr:
    """What gate 2, `deficit` below threshold and `lever` times as strong, asks of gate 1. Dopants
    behind a thick oxide make strong fields, so there the plain divider gets one Newton step.
    """
    shift = m.let("back_shift", deficit * lever)
    with m.when(is_depleted(m)):
        field = m.let("field", film.c_through * (deficit + shift))
        gain = tilt_gain(m, field / (2 * film.q_film), film.confinement)
        middle = m.let("middle", -film.phit * gain, "the drive that mid-film needs")
        with m.when(m.card.nbody > 0):
            energy = dopant_energy(m, layers.dopants.dopant, 0, field / film.q_film)
            m.update(middle, middle + film.phit * energy - layers.dopants.body_shift)
        front, back = (film.t_film / (2 * film.eps_si) + 1 / gate.cox_empty for gate in film.gates)
        m.update(shift, middle + field * front + lever * (deficit + middle - field * back))
        with m.when(m.card.ngate > 0):
            drops = [poly_drop(film, layers.poly, sign * field) for sign in (1, -1)]
            m.update(shift, shift + drops[0] + lever * drops[1])
    return shift
