"""What the commands share: `--set` values and progress on stderr."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from dgcompact.errors import DgcompactError
from dgcompact.numbers import parse_number

if TYPE_CHECKING:
    from dgcompact.device import Device
    from dgcompact.netlist.cards import Card

CardName = Annotated[
    str | None, typer.Option(metavar="NAME", help="The card, if FILE has several.")
]
LibSection = Annotated[str | None, typer.Option(metavar="NAME", help="The .lib section of FILE.")]

_Item = TypeVar("_Item")
_LOG_INTERVAL = 5.0  # s between progress lines when stderr is a file or a pipe


def parse_settings(settings: Iterable[str] | None) -> dict[str, float]:
    """`["TSI=5n", "l=20n"]` as numbers under lower-case names."""
    values: dict[str, float] = {}
    for setting in settings or ():
        name, equals, text = setting.partition("=")
        name = name.strip().lower()
        if not (equals and name.isidentifier()):
            raise DgcompactError(f"--set {setting}: expected NAME=VALUE, such as --set tsi=5n.")
        try:
            value = parse_number(text)
        except DgcompactError as error:
            raise DgcompactError(f"--set {name}: {error}") from error
        if values.setdefault(name, value) != value:
            raise DgcompactError(f"--set gives {name} two different values; keep one.")
    return values


def number_within(flag: str, text: str, low: float, high: float, unit: str) -> float:
    """The value of an option, in its range."""
    try:
        value = parse_number(text)
    except DgcompactError as error:
        raise DgcompactError(f"{flag}: {error}") from None
    if not low <= value <= high:
        raise DgcompactError(f"{flag} {value:g} is out of range: use {low:g} to {high:g} {unit}.")
    return value


def card_device(card: "Card", settings: Mapping[str, float]) -> "Device":
    """A card with the `--set` values on top. A fault of the card names its line."""
    from dgcompact.device import Device

    try:
        device = Device(card.module, **card.parameters)
    except DgcompactError as error:
        raise DgcompactError(f"{card.file}, line {card.line}: {error}") from None
    return device.replace(**settings)


def chosen_device(
    settings: Mapping[str, float], path: Path | None, model: str | None, section: str | None
) -> "Device":
    """The card, if any, with the settings on top. A second oxide or work function means dgasym."""
    from dgcompact.device import Device
    from dgcompact.netlist.cards import read_card

    unequal = {"tox2", "phig2", "nbg"} & settings.keys()
    if path is None:
        if model or section:
            raise DgcompactError("--model and --section pick a card: name its file with --card.")
        return Device("dgasym" if unequal else "dgsym", **settings)
    device = card_device(read_card(path, model, section), {})
    return Device("dgasym" if unequal else device.module, **device.settings).replace(**settings)


def print_table(table: Sequence[Sequence[object]]) -> None:
    """Rows in aligned columns, then an empty line."""
    rows = [[str(getattr(cell, "text", cell)) for cell in row] for row in table]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *others in rows:
        cells = (cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True))
        print("  ".join([first.ljust(widths[0]), *cells]).rstrip())
    print()


def progress(items: Iterable[_Item], description: str, total: int | None = None) -> Iterator[_Item]:
    """Show a loop's progress: `for film in progress(films, "Solving"): ...`."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    with working(description, total) as advance:
        for item in items:
            yield item
            advance()


@contextlib.contextmanager
def working(description: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """Show that a block is running. Call the function it gives after each of `total` steps."""
    if not sys.stderr.isatty():
        yield _log_progress(description, total)
        return
    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(description, total=total)
        yield lambda: bar.advance(task)
        bar.update(task, total=1, completed=1)


def _log_progress(description: str, total: int | None) -> Callable[[], None]:
    print(f"{description} ...", file=sys.stderr, flush=True)
    done, last_line = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, last_line
        done += 1
        if time.monotonic() - last_line >= _LOG_INTERVAL:
            last_line = time.monotonic()
            count = f"{done} of {total}" if total else f"{done} done"
            print(f"{description}: {count}", file=sys.stderr, flush=True)

    return advance
