"""`dgcompact solve`: the reference solver on one device."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from dgcompact.cli.common import chosen_device, parse_settings, progress, working
from dgcompact.errors import DgcompactError
from dgcompact.numbers import parse_number

if TYPE_CHECKING:
    from dgcompact.device import Device
    from dgcompact.studies.film import Bias

_MOST_GATE_VOLTAGES, _MOST_DRAIN_VOLTAGES = 1001, 21
_MOST_2D_POINTS = 1000
_HIGHEST_VOLTAGE = 50.0
_COLDEST, _HOTTEST = 77.0, 473.0  # K
# For an n-channel device; a p-channel device takes them with the other sign.
_DEFAULT_VG, _DEFAULT_FIN_VG, _DEFAULT_VD = "0:1.2:20m", "0:1.2:0.1", "0.05,1"
_DEFAULT_2D = "0:1:0.1", "0.05,0.7"


def _text(metavar: str, help_text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar=metavar, help=help_text, show_default=False)


def solve(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Folder for the results.")
    ] = Path("solution"),
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A card or instance parameter."),
    ] = None,
    card: Annotated[Path | None, _text("FILE", "A library or netlist with the card.")] = None,
    model: Annotated[str | None, _text("NAME", "The card, if FILE has several.")] = None,
    section: Annotated[str | None, _text("NAME", "The .lib section of FILE.")] = None,
    tsi: Annotated[str | None, _text("METRES", "Short for --set tsi=...")] = None,
    tox: Annotated[str | None, _text("METRES", "Short for --set tox=...")] = None,
    temp: Annotated[str, typer.Option(metavar="KELVIN", help="Temperature, 77-473 K.")] = "300",
    vg: Annotated[str | None, _text("VOLTS", f"Gate voltages.  [default: {_DEFAULT_VG}]")] = None,
    vg2: Annotated[str | None, _text("V", "Hold gate 2 here.  [default: tied to gate 1]")] = None,
    vd: Annotated[str | None, _text("VOLTS", f"Drain voltages.  [default: {_DEFAULT_VD}]")] = None,
    vch: Annotated[str | None, _text("V", "Quasi-Fermi level of all but the I-V curves.")] = None,
    at: Annotated[
        str | None, _text("V", "Gate voltage of the wave functions.  [default: the highest drive]")
    ] = None,
    classical: Annotated[
        bool, typer.Option("--classical", help="Boltzmann carriers, no confinement.")
    ] = False,
    fin_height: Annotated[
        str | None, _text("METRES", "Solve the 2-D cross-section of a fin this tall, tsi wide.")
    ] = None,
    gates: Annotated[
        Literal["double", "tri"] | None,
        typer.Option(help="The fin's gates; tri covers its top too.  [default: double]"),
    ] = None,
    transport: Annotated[
        Literal["diffusive", "scattering", "ballistic"] | None,
        typer.Option(help="Solve the whole transistor in 2-D, with this transport."),
    ] = None,
) -> None:
    """Solve Poisson's and Schrödinger's equations across a device.

    Writes subbands, wave functions, profiles, Q-V, C-V and I-V as CSV files and plots; with
    --transport, the I-V curves and the subbands and charge along the channel.
    With no options the device is a 10 nm film under 1 nm of oxide. VOLTS is START:STOP:STEP
    or a list such as 0.05,1; the defaults change sign for a p-channel device.

    Example: dgcompact solve --tsi 5n --set phig=4.45 --vg 0:1:10m -o film
    """
    import numpy as np

    from dgcompact.files import output_folder
    from dgcompact.model.temperature import COLDEST_LATTICE
    from dgcompact.report import film_curves, film_inside, fin
    from dgcompact.solvers.fin import check_fin
    from dgcompact.solvers.poisson_schrodinger import FilmSolver
    from dgcompact.studies.film import Bias, solve_film
    from dgcompact.studies.fin import solve_fin

    kelvin = _number("--temp", temp)
    shortcuts = [
        f"{name}={text}" for name, text in (("tsi", tsi), ("tox", tox)) if text is not None
    ]
    device = chosen_device(parse_settings([*(settings or ()), *shortcuts]), card, model, section)
    coldest = COLDEST_LATTICE if device["ttail"] else _COLDEST
    if not coldest <= kelvin <= _HOTTEST:
        raise DgcompactError(
            f"--temp {temp} is outside the solver's {coldest:g}-{_HOTTEST:g} K. "
            "Give kelvin: 27 °C is 300. Deep cold needs a band tail, such as --set ttail=35."
        )
    film = device.film(kelvin)

    def voltages(flag: str, text: str | None, default: str, most: int) -> list[float]:
        sign = film.polarity if text is None else 1
        return [sign * v + 0.0 for v in _voltages(flag, default if text is None else text, most)]

    if fin_height is not None:
        unused = {"--vg2": vg2, "--vd": vd, "--vch": vch, "--at": at, "--transport": transport}
        if given := [flag for flag, value in unused.items() if value]:
            raise DgcompactError(f"{given[0]} does not apply to a fin: drop it or --fin-height.")
        height = _number("--fin-height", fin_height)
        gate = voltages("--vg", vg, _DEFAULT_FIN_VG, _MOST_GATE_VOLTAGES)
        check_fin(film, height)
        files = film_curves.Output(output_folder(output), film, not classical)
        solved_fin = solve_fin(
            film, height, gates == "tri", not classical, np.unique(gate), progress
        )
        _announce(fin.write_fin(files, solved_fin))
        return
    if gates is not None:
        raise DgcompactError("--gates describes a fin: give its height too, as --fin-height 20n.")
    if transport and vch is not None:
        raise DgcompactError("--vch does not apply to a whole transistor: drop it or --transport.")
    usual_vg, usual_vd = _DEFAULT_2D if transport else (_DEFAULT_VG, _DEFAULT_VD)
    bias = Bias(
        vg=voltages("--vg", vg, usual_vg, _MOST_GATE_VOLTAGES),
        vd=voltages("--vd", vd, usual_vd, _MOST_DRAIN_VOLTAGES),
        vg2=None if vg2 is None else _voltage("--vg2", vg2),
        vch=0.0 if vch is None else _voltage("--vch", vch),
        at=None if at is None else _voltage("--at", at),
    )
    if transport:
        _announce(_solve_transistor(output, device, transport, kelvin, not classical, bias))
        return
    solver = FilmSolver(film, not classical)
    files = film_curves.Output(output_folder(output), film, not classical)
    # Everything is solved first, so that a failure leaves the folder as it was.
    solved = solve_film(device, solver, bias, progress)
    writers = film_curves.write_charges, film_inside.write_inside, film_curves.write_currents
    paths = [path for write in writers for path in write(files, solved)]
    print(*film_inside.summary(film, solved), sep="\n")
    _announce(paths)


def _solve_transistor(
    output: Path, device: "Device", transport: str, temp: float, quantum: bool, bias: "Bias"
) -> list[Path]:
    from dgcompact.files import output_folder
    from dgcompact.report.film_curves import Output
    from dgcompact.report.transistor import write_transistor
    from dgcompact.solvers.transports import transistor_solver
    from dgcompact.studies.transistor import solve_sweep
    from dgcompact.transistor_solution import transistor_of

    points = len(bias.gate_voltages(int(device["polarity"]))[0]) * len(bias.vd)
    if points > _MOST_2D_POINTS:
        raise DgcompactError(
            f"--vg and --vd make {points} points, and --transport takes {_MOST_2D_POINTS}: "
            "ask for fewer."
        )
    transistor = transistor_of(device, temp)
    transistor_solver(transistor, transport, device["u0"], quantum)  # refuses before any writing
    files = Output(output_folder(output), transistor.film, quantum)
    with working("Solving the transistor", points) as advance:
        solved = solve_sweep(device, transport, temp, quantum, bias, advance)
    return write_transistor(files, solved)


def _announce(paths: list[Path]) -> None:
    print(f"Wrote {', '.join(sorted(path.name for path in paths))} in {paths[0].parent}")


def _number(flag: str, text: str) -> float:
    try:
        return parse_number(text)
    except DgcompactError as error:
        raise DgcompactError(f"{flag}: {error}") from None


def _voltage(flag: str, text: str) -> float:
    value = _number(flag, text)
    if abs(value) > _HIGHEST_VOLTAGE:
        raise DgcompactError(f"{flag}: {value:g} V is past the limit of ±{_HIGHEST_VOLTAGE:g} V.")
    return value


def _voltages(flag: str, text: str, most: int) -> list[float]:
    """`0:1:0.1`, in either direction and with both ends, or `0.05,1`."""
    values = [_voltage(flag, part) for part in text.split(":" if ":" in text else ",")]
    too_many = DgcompactError(f"{flag} {text[:60]} has more than {most} points; ask for fewer.")
    if ":" in text:
        if len(values) != 3 or values[2] == 0:
            raise DgcompactError(f"{flag} {text[:60]}: write START:STOP:STEP, such as 0:1:0.05.")
        start, stop, step = values
        steps = abs((stop - start) / step)
        if steps >= most:
            raise too_many
        step = math.copysign(step, stop - start)
        # Rounding keeps 0.1 + 0.2 at 0.3, and a whole number of steps whole.
        values = [round(start + n * step, 12) for n in range(math.ceil(round(steps, 9)))] + [stop]
    if len(values) > most:
        raise too_many
    return values
