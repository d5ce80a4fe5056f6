"""Chang (2011): subband levels, the refit of their exponents, and the gate current."""

import numpy as np
from scipy.signal import find_peaks

from dgcompact.device import Device
from dgcompact.evaluation import evaluate
from dgcompact.papers import chang
from dgcompact.papers.chang.current import PAPER_EXPONENTS, PAPER_PEAK, paired_levels
from dgcompact.papers.chang.on_a_device import stack_of
from dgcompact.solvers.gate_current import gate_current_density
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.studies.exhibit import Chart, Exhibit
from dgcompact.studies.papers.chapter import MV, NM, Chapter, covered, gate_voltages, worst_ratio

_TITLE = "Chang: gate tunnelling"
_PER_CM2 = 1e-4
_DRIVES = np.linspace(0.15, 1.75, 81)
_MARKED = slice(0, 71, 10)
_STACK = "tox til thk tmix grading epsril phiil mil epsrhk phihk mhk".split()  # noqa: SIM905
_LEVELS = ("first, valley 1", "second, valley 1", "first, valley 2", "second, valley 2")


def chapter(card: Device | None) -> Chapter:
    if card is None:
        devices = {name: chang.paper_device(name) for name in ("abrupt", "linear", "parabolic")}
        text = covered(devices["abrupt"], symmetric=True, keep=("nbody",))[1]
        text += " The paper does not state the fin's width; its exponents are for 10 nm."
    elif card["polarity"] < 0:
        return Chapter(_TITLE, "Chang's model is for electrons, and this card is p-channel.")
    else:
        bare, text = covered(card, symmetric=True, keep=("nbody",))
        stack = {name: value for name, value in card.settings.items() if name in _STACK}
        devices = {"the card's stack": bare.replace(igmod=1, **stack)}
    result = Chapter(_TITLE, text)
    result.exhibits.append(_levels(result, next(iter(devices.values())), card is None))
    result.exhibits.append(_currents(result, devices, card is None))
    return result


def _levels(result: Chapter, device: Device, is_the_papers: bool) -> Exhibit:
    vg = gate_voltages(device, np.linspace(0.25, 1.05, 5))
    own = chang.fit_exponents(device, [device["tsi"]]).best[0]
    states = FilmSolver(device.film()).sweep(zip(vg, vg, strict=True))
    reference = np.array([paired_levels(state) for state in states]).reshape(-1, 4).T
    formula = chang.subband_levels(device, vg, own).reshape(-1, 4).T
    fit = chang.fit_exponents(device)
    levels = Chart("Subband levels", "Vg (V)", "E (meV)")
    exponents = Chart("Refitted exponents", "tsi (nm)", "η")
    for group, name in enumerate(_LEVELS):
        levels.add(vg, MV * formula[group], name, group)
        levels.add(vg, MV * reference[group], "", group, "reference")
        for values, role in ((fit.linear, "model"), (fit.best, "reference")):
            exponents.add(NM * fit.thicknesses, values.reshape(-1, 4)[:, group], "", group, role)  # type: ignore[arg-type]
    if is_the_papers:
        for group, value in enumerate(PAPER_EXPONENTS.flat):
            exponents.add([10], [value], "" if group else "the paper's", group, "simulated")
        miss = np.abs(fit.best[0] - PAPER_EXPONENTS).max()
        statement = "the four exponents at 10 nm are the printed ones, to 0.005"
        result.claim("Chang Fig. 10", statement, f"out by {miss:.4f}", miss < 0.005)
    miss = np.abs(formula[0] - reference[0]).max()
    result.bound("Chang eq. 4-1", "the ground level meets the solver's", miss, 0.01, "meV")
    falls = int(np.sum(fit.linear[-1] < fit.linear[0]))
    ordered = bool(np.all(fit.best[..., 0] < fit.best[..., 1]))
    result.claim(
        "Chang Fig. 11",
        "the exponents fall with thickness, and the first subband's are the lower",
        f"{falls} of 4 fall; the first are {'' if ordered else 'not '}always the lower",
        falls == 4 and ordered,
    )
    miss = max(
        worst_ratio(*(chang.gate_current_density(device.replace(tsi=tsi), vg, e) for e in pair))
        for tsi, *pair in zip(fit.thicknesses, fit.linear, fit.best, strict=True)
    )
    result.bound("Chang Fig. 13", "straight lines through them keep the gate current", miss, 0.1)
    return Exhibit(
        [levels, exponents],
        "Figs. 7 and 11: eq. 4-1 (lines) with its exponents fitted to the solver (circles), and "
        "the best exponents (circles) with straight lines through them. The paper's text gives "
        "only those for 10 nm.",
    )


def _currents(result: Chapter, devices: dict[str, Device], is_the_papers: bool) -> Exhibit:
    density = Chart("Chang's WKB model", "Vg (V)", "Jg (A/cm²)", "y")
    compact = Chart("dgsym", "Vg (V)", "Jg (A/cm²)", "y")
    slope = Chart("The WKB model's slope", "Vg (V)", "dln(Jg)/dVg (1/V)")
    factors = []
    for group, (name, device) in enumerate(devices.items()):
        vg = gate_voltages(device, _DRIVES)
        biases = zip(vg[_MARKED], vg[_MARKED], strict=True)
        reference = gate_current_density(device.film(), stack_of(device), biases)
        formula = chang.gate_current_density(device, vg)
        long = device.replace(scemod=0)
        model = evaluate(long, vg, 0.0).ig / (2 * long["w"] * long["l"])
        for chart, values in ((density, formula), (compact, model)):
            chart.add(vg, _PER_CM2 * values, name, group)
            chart.add(vg[_MARKED], _PER_CM2 * reference, "", group, "reference")
        factors.append([np.abs(np.log(v[_MARKED] / reference)).max() for v in (formula, model)])
        slope.add(vg, chang.log_slope(vg, formula), name, group)
    for (source, subject), factor in zip(
        (("Chang eq. 2-1", "the WKB current"), ("Chang Figs. 17, 19", "dgsym's current")),
        np.exp(np.max(factors, axis=0)),
        strict=True,
    ):
        statement = f"{subject} meets the transfer matrix's, to a factor of 2"
        result.claim(source, statement, f"a factor of {factor:.2f}", factor < 2)
    if is_the_papers:
        slope.add(*PAPER_PEAK, "the measured peak", -1, "reference")
        _peaks(result, slope, devices["abrupt"])
    return Exhibit(
        [density, compact, slope],
        "Figs. 17, 19 and 20, with the printed exponents. Circles are the solver's subbands, each "
        "leaking through a transfer matrix. The slope peaks where Fowler-Nordheim tunnelling "
        "through the high-k layer sets in.",
    )


def _peaks(result: Chapter, chart: Chart, device: Device) -> None:
    vg = gate_voltages(device, _DRIVES)
    refitted = chang.fit_exponents(device, [device["tsi"]]).best[0]
    for name, exponents in (("printed", PAPER_EXPONENTS), ("refitted", refitted)):
        slopes = chang.log_slope(vg, chang.gate_current_density(device, vg, exponents))
        top = max(find_peaks(slopes)[0], key=slopes.__getitem__)
        result.claim(
            "Chang Fig. 20",
            f"with the {name} exponents the slope peaks at the measured {PAPER_PEAK[1]:g} /V and "
            f"{PAPER_PEAK[0]:g} V, to 5%",
            f"{slopes[top]:.1f} /V at {vg[top]:.2f} V",
            worst_ratio((vg[top], slopes[top]), PAPER_PEAK) < 0.05,
        )
    chart.add(vg, slopes, "abrupt, refitted", 0, "alternative")
