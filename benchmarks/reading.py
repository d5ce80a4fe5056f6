"""CPU time to read a million rows, against the bare parser: `python -m benchmarks.reading`."""

import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from python_calamine import CalamineWorkbook

from dgcompact import read_measurement

_SIDE = 1000  # gate and drain voltages
_HEADERS = ("Vg", "Vd", "Id", "Ig")
_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"


def _rows() -> list[list[float]]:
    vg, vd = (v.ravel() / _SIDE for v in np.meshgrid(np.arange(_SIDE), np.arange(_SIDE)))
    return np.column_stack([vg, vd, 1e-4 * vg**2 * np.tanh(vd), 1e-12 * np.exp(vg)]).tolist()


def _write_xlsx(path: Path, rows: list[list[float]]) -> None:
    """By hand, because a spreadsheet library takes minutes to write so many rows."""

    def relation(kind: str, target: str) -> str:
        return (
            f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships"><Relationship Id="r" '
            f'Type="{_RELATIONS}/{kind}" Target="{target}"/></Relationships>'
        )

    head = "".join(f'<c t="inlineStr"><is><t>{header}</t></is></c>' for header in _HEADERS)
    cells = "".join(
        f'<c r="{column}{{0}}"><v>{{{k}}}</v></c>' for k, column in enumerate("ABCD", 1)
    )
    body = "".join(f'<row r="{n}">{cells.format(n, *row)}</row>' for n, row in enumerate(rows, 2))
    members = {
        "_rels/.rels": relation("officeDocument", "xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": relation("worksheet", "worksheets/1.xml"),
        "xl/workbook.xml": f'<workbook xmlns:r="{_RELATIONS}"><sheets>'
        '<sheet name="a" sheetId="1" r:id="r"/></sheets></workbook>',
        "xl/worksheets/1.xml": f"<worksheet><sheetData><row>{head}</row>{body}</sheetData>"
        "</worksheet>",
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in members.items():
            archive.writestr(name, text)


def _seconds(read: Callable[[Path], object], path: Path) -> float:
    start = time.process_time()
    read(path)
    return time.process_time() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        text, sheet, rows = Path(folder, "a.csv"), Path(folder, "a.xlsx"), _rows()
        text.write_text("\n".join(",".join(map(str, row)) for row in [_HEADERS, *rows]))
        _write_xlsx(sheet, rows)
        del rows
        peers: dict[Path, Callable[[Path], object]] = {
            text: lambda path: np.loadtxt(path, delimiter=",", skiprows=1),
            sheet: lambda path: CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(),
        }
        for path, peer in peers.items():
            ours, bare = _seconds(read_measurement, path), _seconds(peer, path)
            print(f"{path.suffix}: {ours:.1f} s, {ours / bare:.1f} times the bare parser")


if __name__ == "__main__":
    main()
