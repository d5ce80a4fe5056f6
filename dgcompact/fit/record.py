"""`fit.json`: the result of an extraction, for scripts."""

import json
from dataclasses import asdict

from dgcompact.device import parameters_of
from dgcompact.fit.curves import AXES
from dgcompact.fit.extract import Extraction
from dgcompact.fit.figures import errors
from dgcompact.fit.simulation import Comparison

FIT_FORMAT = 1  # keys may be added under one number, never renamed or removed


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
        "strays": [polarity * float(x) + 0.0 for x in curve.strays],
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
        "failed": extraction.failed,
    }
    return json.dumps(record, indent=2) + "\n"
