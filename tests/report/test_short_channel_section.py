"""The report's section on short channels."""

from dgcompact.report import short_channel
from dgcompact.report.page import Plot, Table
from dgcompact.studies.wang_short_channel import exhibits, shortest_gates


def test_thin_films_go_shorter_than_bulk_and_every_panel_has_curves():
    blocks = short_channel.section(shortest_gates(), exhibits()).blocks
    (table,) = (block for block in blocks if isinstance(block, Table))
    (bulk, *films), scales = ([float(row[column]) for row in table.rows] for column in (2, 1))
    assert films == sorted(films, reverse=True)
    assert films[0] > bulk > 2 * films[-1]
    assert all(1.5 < gate / scale < 2.1 for gate, scale in zip([bulk, *films], scales, strict=True))
    panels = [axes for block in blocks if isinstance(block, Plot) for axes in block.figure.axes]
    assert len(panels) == 7
    assert all(len(axes.lines) >= 2 for axes in panels)
