"""What a fit is given: the measured devices and the known values, from flags or a TOML file."""

import glob
import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.errors import DgcompactError
from dgcompact.measurements.read import read_measurement
from dgcompact.measurements.table import Measurement
from dgcompact.measurements.text import decode
from dgcompact.numbers import parse_number

PROJECT_FORMAT = 1
GEOMETRY = ("l", "w", "nfin", "m", "tsi")
_PER_DEVICE = (*GEOMETRY, "temp")
_LARGEST_PROJECT = 1_000_000  # bytes


@dataclass(frozen=True)
class Sample:
    """One file, with the geometry and the temperature (K) that are stated for it alone."""

    table: Measurement
    settings: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Project:
    """`known` holds for every sample. The names in `free` are fitted whatever the data show."""

    samples: Sequence[Sample]
    known: Mapping[str, float] = field(default_factory=dict)
    free: Sequence[str] = ()
    name: str = "dut"


def simulated(label: str, **columns: ArrayLike) -> Measurement:
    """A table in memory, one sweep after another: `simulated("idvg", vg=vg, vd=0.05, id=id)`."""
    arrays = [np.array(a, dtype=float).ravel() for a in np.broadcast_arrays(*columns.values())]
    block = np.zeros(len(arrays[0]), dtype=np.intp)
    return Measurement(dict(zip(columns, arrays, strict=True)), block, Path(label), "simulated")


def numbers(settings: Mapping[str, object]) -> dict[str, float]:
    """Numbers, or text with SPICE suffixes, under lower-case names."""
    values = {}
    for name, raw in settings.items():
        if isinstance(raw, bool) or not isinstance(raw, str | int | float):
            raise DgcompactError(f'{name} takes one number, such as 20e-9 or "20n".')
        try:
            values[name.lower()] = parse_number(str(raw))
        except DgcompactError as error:
            raise DgcompactError(f"{name}: {error}") from None
    return values


def read_project(path: Path) -> Project:
    """Read a project file and the measurements that it names."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_PROJECT + 1)
        if len(data) > _LARGEST_PROJECT:
            raise DgcompactError("a project file is at most 1 MB; is this a data file?")
        return _project(tomllib.loads(decode(data)), path.parent)
    except OSError as error:
        raise DgcompactError(f"{path}: cannot read it ({error.strerror}).") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise DgcompactError(
            f"{path} is not TOML: {error}. "
            'A number with a suffix needs quotes, as in l = "20n", and a path takes / for \\.'
        ) from None
    except DgcompactError as error:
        raise DgcompactError(f"{path}: {error}") from None


def _project(document: dict[str, Any], folder: Path) -> Project:
    if str(document.get("format", PROJECT_FORMAT)) != str(PROJECT_FORMAT):
        raise DgcompactError(
            f"this version reads format = {PROJECT_FORMAT}, not {document['format']!r}. "
            "Upgrade dgcompact."
        )
    _only(document, ("format", "name", "free", "set", "device"), "the top level")
    devices = document.get("device")
    if not (devices and isinstance(devices, list) and all(isinstance(d, dict) for d in devices)):
        raise DgcompactError("give a [[device]] table, with its files, for each measured device.")
    samples = []
    for number, device in enumerate(devices, 1):
        try:
            samples += _samples(device, folder)
        except DgcompactError as error:
            raise DgcompactError(f"device {number}: {error}") from None
    known = numbers(_table(document, "set"))
    return Project(samples, known, _texts(document, "free"), str(document.get("name", "dut")))


def _samples(device: dict[str, Any], folder: Path) -> list[Sample]:
    _only(device, ("files", "column", "bias", "unit", *_PER_DEVICE), "[[device]]")
    paths = []
    for pattern in _texts(device, "files"):
        # Instruments put brackets in file names, so a name that exists is no pattern.
        exact = [pattern] if (folder / pattern).exists() else []
        matches = exact or sorted(glob.glob(pattern, root_dir=folder))  # noqa: PTH207
        if not matches:
            raise DgcompactError(f"no file matches {pattern!r}; paths start at the project file.")
        paths += [folder / match for match in matches]
    if not paths:
        raise DgcompactError('name its data, as in files = ["idvg.csv"].')
    settings = numbers({name: device[name] for name in _PER_DEVICE if name in device})
    columns = {name: list(map(str, items)) for name, items in _lists(device, "column").items()}
    bias = {
        name: [value for item in items for value in numbers({name: item}).values()]
        for name, items in _lists(device, "bias").items()
    }
    units = {name: str(unit) for name, unit in _table(device, "unit").items()}
    tables = [read_measurement(path, columns=columns, bias=bias, units=units) for path in paths]
    return [Sample(table, settings) for table in tables]


def _only(table: dict[str, Any], keys: Collection[str], place: str) -> None:
    # Not pydantic: rewording its errors into remedies takes more lines than these checks.
    for key in table.keys() - keys:
        raise DgcompactError(
            f"{place} takes {', '.join(keys)}, not {key!r}. Card parameters go under [set]."
        )


def _table(parent: dict[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(table := parent.get(key, {}), dict):
        raise DgcompactError(f"{key} must be a table, as in {key} = {{ name = value }}.")
    return table


def _lists(parent: dict[str, Any], key: str) -> dict[str, list[Any]]:
    return {k: v if isinstance(v, list) else [v] for k, v in _table(parent, key).items()}


def _texts(parent: dict[str, Any], key: str) -> list[str]:
    texts = parent.get(key, [])
    texts = [texts] if isinstance(texts, str) else texts
    if not (isinstance(texts, list) and all(isinstance(text, str) for text in texts)):
        raise DgcompactError(f"{key} must be a list of names in quotes.")
    return texts
