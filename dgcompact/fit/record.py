"""`fit.json`: the result of an extraction, for scripts."""

import json
from dataclasses import asdict

from dgcompact.device import parameters_of
from dgcompact.fit.curves import AXES
from dgcompact.fit.extract import Extraction
from dgcompact.fit.simulation import Comparison, errors

FIT_FORMAT = 1


def _curve(comparison: Comparison, polarity: int, two_gates: bool) -> dict[str, object]:
    curve = comparison.curve
    return {
        "file": curve.file,
        "quantity": curve.quantity,
        "swept": AXES[curve.axis],
        "bias": curve.bias(polarity, two_gates),
        "device": dict(curve.specimen.geometry),
        "temp": curve.specimen.temp,
        "points": len(curve.used),
        "points_used": int(curve.used.sum()),
        "floor": float(f"{curve.floor:.3g}"),
        "errors": errors([comparison]),
    }


def fit_json(extraction: Extraction) -> str:
    """The text of the file. It holds no date, so the same input gives the same bytes."""
    fit, problem = extraction.fit, extraction.problem
    known = parameters_of(problem.module)
    record = {
        "format": FIT_FORMAT,
        "name": extraction.name,
        "module": problem.module,
        "card": extraction.values,
        "parameters": {
            name: asdict(estimate) | {"unit": known[name].unit}
            for name, estimate in fit.parameters.items()
        },
        "errors": dict(fit.errors),
        "curves": [
            _curve(each, problem.polarity, problem.module == "dgasym")
            for each in extraction.comparisons
        ],
        "notes": fit.notes,
    }
    return json.dumps(record, indent=2) + "\n"
