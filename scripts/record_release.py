"""Record what a release gives on seeded random cards, as the values that every later one must keep.

Run it with that release first on the path: `PYTHONPATH=RELEASE python scripts/record_release.py`.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from dgcompact import Device, DgcompactError

RECORD = Path(__file__).parents[1] / "tests/data/release_1.json"
_CARDS, _BIASES = 200, 4
# Each effect's parameters, and the limits between which their logarithms are drawn.
_EFFECTS: list[dict[str, tuple[float, float]]] = [
    {"nfin": (1, 9), "m": (1, 5), "dtemp": (1, 40), "delvt": (1e-3, 0.1)},
    {"epsrox": (3.9, 9), "epsrsub": (11, 14), "easub": (4, 4.2), "bg0sub": (1, 1.2)},
    {"til": (4e-10, 1e-9), "thk": (1e-9, 3e-9)},
    {"phiil": (2.5, 4), "mil": (0.3, 0.6), "phihk": (1.2, 3), "mhk": (0.1, 0.3)},
    {"tnom": (10, 60), "ute": (-0.5, -2), "vte": (-0.1, -0.6), "tbgasub": (3e-4, 6e-4)},
    {"barrier": (2.5, 4.5), "mox": (0.3, 0.6)},
    {"nbody": (1e22, 5e24)},
    {"ngate": (2e25, 5e26)},
    {"u0": (0.01, 0.06), "ua": (1e-9, 2e-8), "ub": (1e-19, 1e-17), "tmob": (1e-9, 4e-9)},
    {"ud": (0.1, 2), "nscr": (3e15, 3e16)},
    {"vsat": (5e4, 2e5)},
    {"psat": (0.5, 2), "ptwg": (0.05, 1), "fsat": (0.1, 1)},
    {"nsd": (2e25, 3e26), "dvt0": (0.5, 2), "dvt1": (0.7, 1.5), "cdsc": (0.5, 2)},
    {"eta0": (0.4, 2), "pclm": (0.4, 2), "eta1": (0.05, 1)},
    {"cit": (1e-4, 1e-2), "noff": (0.2, 3)},
    {"rth": (0.01, 0.05), "cth": (1e-9, 1e-7)},
    {"rdsw": (3e-5, 4e-4)},
    {"agidl": (1e-10, 1e-8), "bgidl": (5e8, 2e9), "egidl": (0.2, 0.8)},
    {"cov": (3e-11, 3e-10), "cfr": (3e-11, 2e-10)},
    {"covl": (3e-11, 2e-10), "cif": (3e-11, 2e-10), "dlc": (2e-10, 2e-9)},
    {"ntnoi": (1, 2), "kf": (1e-27, 1e-24), "ef": (0.8, 1.3)},
    {"igmod": (1, 1), "igmult": (0.5, 2)},
    {"lov": (5e-10, 3e-9)},
]
_GEOMETRY = {"l": (14e-9, 1e-6), "w": (2e-8, 1e-6), "tsi": (3e-9, 2e-8), "phig": (4.3, 4.9)}


def random_card(random: np.random.Generator, module: str) -> dict[str, float]:
    limits = dict(_GEOMETRY)
    for effect in _EFFECTS:
        limits |= effect if random.random() < 0.4 else {}
    limits |= {} if "til" in limits else {"tox": (7e-10, 2e-9)}
    if module == "dgasym" and random.random() < 0.8:
        limits |= {"tox2": (7e-10, 3e-8), "phig2": (4.3, 5)}
    card = {name: float(f"{a * (b / a) ** random.random():.3g}") for name, (a, b) in limits.items()}
    switches = {
        "polarity": (1, -1),
        "surface": (100, 110),
        "scemod": (0, 1, 1),
        "qmmod": (0, 1, 3, 3, 2 if module == "dgsym" else 3),
    }
    return card | {name: int(random.choice(values)) for name, values in switches.items()}


def results(case: dict[str, Any]) -> dict[str, list[list[float]]]:
    """The currents and charges of each terminal, and each noise source's power, at each bias."""
    from dgcompact import evaluate

    vg, vd, vg2 = case["vg"], case["vd"], case["vg2"] if case["module"] == "dgasym" else None
    found = evaluate(Device(case["module"], **case["card"]), vg, vd, 0, vg2, temp=case["temp"])
    noises = sorted(found._program.noises, key=lambda noise: noise.name)
    powers = []
    for noise in noises:
        factor, variable = noise.power.as_coeff_Mul()
        powers.append(
            float(factor) * found._model.run(found._inputs, [variable.name])[variable.name]
        )
    return {
        "currents": found.currents.tolist(),
        "charges": found.charges.tolist(),
        "noise": {noise.name: power.tolist() for noise, power in zip(noises, powers, strict=True)},
    }


def record() -> list[dict[str, Any]]:
    random = np.random.default_rng(1)
    cases: list[dict[str, Any]] = []
    while len(cases) < _CARDS:
        module = ("dgsym", "dgasym")[len(cases) % 2]
        card = random_card(random, module)
        vg, vd, vg2 = np.round(
            card["polarity"] * random.uniform(-0.4, 1.2, (3, _BIASES)), 3
        ).tolist()
        case = {"module": module, "card": card, "temp": round(random.uniform(200, 400))}
        case |= {"vg": vg, "vd": vd, "vg2": vg2}
        try:
            cases.append(case | results(case))
        except DgcompactError:  # a card that the release refuses
            continue
    return cases


if __name__ == "__main__":
    rounded = json.loads(
        json.dumps(record()), parse_float=lambda text: float(f"{float(text):.11e}")
    )
    RECORD.write_text("[\n" + ",\n".join(map(json.dumps, rounded)) + "\n]\n", encoding="utf-8")
