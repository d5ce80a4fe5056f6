"""Workbooks of the Keithley 4200 (KITE and Clarius): data sheets and a Settings sheet."""

from dataclasses import replace

from dgcompact.measurements.blocks import Block, Contents
from dgcompact.measurements.formats.plain import read_sheet
from dgcompact.measurements.formats.workbook import Sheet
from dgcompact.measurements.names import letters, recognise
from dgcompact.measurements.units import parse_value

_LEVEL_ROWS = ("startlevel", "startbias", "bias", "level", "start")  # by version of the software
_Settings = dict[str, list[str]]  # one run: for each row title, one cell a terminal


def read_workbook(sheets: dict[str, Sheet]) -> Contents:
    """Read every sheet as plain columns; a Keithley's settings add biases and limits."""
    texts = (sheet.text for name, sheet in sheets.items() if letters(name) == "settings")
    runs = _read_settings(next(texts, ""))
    contents = Contents("keithley" if runs else "workbook")
    data = {
        name: sheet
        for name, sheet in sheets.items()
        if not (runs and letters(name) in ("settings", "calc"))
    }
    for name in (name for name in sheets if runs and letters(name) == "settings"):
        contents.took(range(1, sheets[name].text.count("\n") + 2), sheet=name)
    for name, cells in data.items():
        sheet = read_sheet(cells, name)
        contents.lines_read |= sheet.lines_read
        settings = runs.get(letters(name))
        if settings is None and runs and (letters(name) == "data" or len(data) == 1):
            only = next(iter(runs.values())) if len(runs) == 1 else None
            settings = runs.get("initialrun") or runs.get("latestrun") or only
        for block in sheet.blocks:
            _apply(settings or {}, block)
        contents.blocks += sheet.blocks
        contents.device |= sheet.device
        contents.notes += sheet.notes
    return contents


def _read_settings(text: str) -> dict[str, _Settings]:
    """The settings of each run. A run's title stands between two rules of equals signs."""
    rows = [line.split("\t") for line in text.split("\n") if line.strip()]
    runs: dict[str, _Settings] = {}
    title = ""
    for index, row in enumerate(rows):
        if 0 < index < len(rows) - 1 and all(rows[index + k][0][:3] == "===" for k in (-1, 1)):
            title = letters(row[0])
        else:
            runs.setdefault(title, {}).setdefault(letters(row[0]), row[1:])
    return {title: run for title, run in runs.items() if "deviceterminal" in run}


def _apply(settings: _Settings, block: Block) -> None:
    for index, terminal in enumerate(settings.get("deviceterminal", [])):
        own = {key: row[index] for key, row in settings.items() if index < len(row)}
        # The operator's own name for the voltage says more than the terminal of a library test.
        name = own.get("name", "")
        if not recognise(name) and recognise(f"{terminal} voltage"):
            current = name.replace("V", "I").casefold()
            aliases = {name.casefold(): f"{terminal} voltage", current: f"{terminal} current"}
            if "V" in name:
                block.columns = [
                    replace(c, alias=aliases.get(c.header.casefold(), c.alias))
                    for c in block.columns
                ]
            name = f"{terminal} voltage"
        block.grounded.add(name)
        function = (own.get("forcingfunction") or own.get("operationmode", "")).lower()
        levels = (parse_value(own.get(key, "")) for key in _LEVEL_ROWS)
        level = next((value for value in levels if value is not None), None)
        step = parse_value(own.get("step", ""))
        if function in ("common", "ground"):
            block.stated[name] = 0.0
        if "voltage" not in function:
            continue
        if limit := parse_value(own.get("compliance", "")):
            block.limits[name] = abs(limit)
        if level is None:
            continue
        if "bias" in function or (
            "step" in function and parse_value(own.get("numberofpoints", "")) == 1
        ):
            block.stated[name] = level
        elif "step" in function and step is not None and block.curve is not None:
            stop = parse_value(own.get("stop", ""))
            step = step if stop is None else abs(step) if stop >= level else -abs(step)
            block.stated[name] = round(level + step * (float(block.curve[0]) - 1), 12)
