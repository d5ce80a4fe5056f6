"""`dgcompact describe`."""

import difflib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dgcompact.cli.common import (
    CardName,
    LibSection,
    card_device,
    number_within,
    parse_settings,
    print_table,
    progress,
    working,
)
from dgcompact.errors import DgcompactError

if TYPE_CHECKING:
    from dgcompact.device import Device
    from dgcompact.netlist.cards import Card

_LENGTHS = "20n,30n,50n,100n,300n"
_NOMINAL_TEMPERATURE = 300.15  # K, as in ngspice
_MOST_VALUES = 20
_SIZES = ("l", "w", "nfin", "nf", "m", "hfin")  # what the ring's two devices share


def describe(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A card library or a netlist.")],
    model: CardName = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Folder for the results.")
    ] = Path("datasheet"),
    section: LibSection = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A parameter, such as l or nfin."),
    ] = None,
    vdd: Annotated[str, typer.Option(metavar="V", help="The supply.")] = "0.8",
    lengths: Annotated[
        str, typer.Option(metavar="METRES", help="Gate lengths; the card's own l is added.")
    ] = _LENGTHS,
    temps: Annotated[
        str, typer.Option(metavar="KELVIN", help="Temperatures.")
    ] = f"233.15,{_NOMINAL_TEMPERATURE},398.15",
    vg2: Annotated[
        str | None,
        typer.Option(
            metavar="V|tied",
            help="Gate 2 of dgasym, from the source.  [default: 0 under a buried oxide, else tied]",
        ),
    ] = None,
    pair: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The ring's other card.  [default: the nearest name of the other polarity]",
        ),
    ] = None,
) -> None:
    """A card's data sheet: Ion, Ioff, Vt, swing, DIBL, gm/Id, gain, fT and ring delay.

    Prints them against length and temperature, warns where the card lies outside the validated
    range, and writes DIR/report.html and DIR/figures.csv.

    Example: dgcompact describe models/cards.lib --model nch --set l=20n -o nch
    """
    from dgcompact.files import output_folder
    from dgcompact.netlist.cards import format_card, read_card
    from dgcompact.report import data_sheet as report
    from dgcompact.studies.data_sheet import Bench, data_sheet, mirror_image
    from dgcompact.studies.validated_range import shortest_validated_gate

    supply = number_within("--vdd", vdd, 0.1, 5, "V")
    gates = _values("--lengths", lengths, 1e-9, 1e-3, "m")
    kelvins = _values("--temps", temps, 1, 1000, "K")
    card = read_card(file, model, section)
    device = card_device(card, parse_settings(settings))
    bench = Bench(supply, _back_bias(device, vg2))
    if "l" in device.settings:
        gates = sorted({*gates, length := device["l"]})
    else:
        shortest = shortest_validated_gate(device)
        length = next((gate for gate in gates if gate >= shortest), gates[-1])
    temp = min(kelvins, key=lambda kelvin: abs(kelvin - _NOMINAL_TEMPERATURE))

    if other := _partner(file, section, card, device, pair):
        sizes = {name: value for name, value in device.settings.items() if name in _SIZES}
        own = {name: value for name, value in sizes.items() if name not in other.parameters}
        partner, partner_name = card_device(other, own), other.name
    else:
        partner = mirror_image(device.replace(l=length), bench, temp)
        partner_name = "its mirror image: the same values and threshold, in the other polarity"
    folder = output_folder(output)
    sheet = data_sheet(device, partner, bench, (gates, kelvins), (length, temp), progress)
    with working("Drawing"):
        text = format_card("card", device.module, device.settings).partition(".model card")[2]
        page = report.write(folder, card.name, f".model {card.name}{text}", partner_name, sheet)
    print(f"{card.name}: {report.conditions(sheet, partner_name)}\n")
    table = report.table(sheet)
    names, units = zip(*(header.rstrip(")").split(" (") for header in table.headers), strict=True)
    print_table([names, units, *table.rows])
    for warning in sheet.warnings:
        print(f"warning: {warning}")
    print(f"Report: {page}")


def _values(flag: str, text: str, low: float, high: float, unit: str) -> list[float]:
    words = text.split(",")
    if len(words) > _MOST_VALUES:
        raise DgcompactError(f"{flag} takes up to {_MOST_VALUES} values.")
    return sorted({number_within(flag, word, low, high, unit) for word in words})


def _back_bias(device: "Device", vg2: str | None) -> float | None:
    from dgcompact.studies.data_sheet import has_a_well

    if vg2 is None:
        return 0.0 if has_a_well(device) else None
    if device.module == "dgsym":
        raise DgcompactError("A dgsym card has no gate 2: leave out --vg2.")
    if vg2.lower() == "tied":
        return None
    return device["polarity"] * number_within("--vg2", vg2, -10, 10, "V")


def _partner(
    file: Path, section: str | None, card: "Card", device: "Device", name: str | None
) -> "Card | None":
    """The card that completes an inverter, if the file has one."""
    from dgcompact.netlist.cards import read_card, read_cards

    def complements(other: "Card") -> bool:
        polarity = other.parameters.get("polarity", other.parameters.get("type", 1))
        return other.module == card.module and polarity == -device["polarity"]

    if name is not None:
        if complements(chosen := read_card(file, name, section)):
            return chosen
        raise DgcompactError(f"--pair {name}: choose a {card.module} card of the other polarity.")
    try:
        others = {other.name: other for other in read_cards(file, section) if complements(other)}
    except DgcompactError:  # a fault in another card need not stop this one
        return None
    nearest = difflib.get_close_matches(card.name, others, n=1, cutoff=0.5)
    return others[nearest[0]] if nearest else None
