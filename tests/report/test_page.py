"""The report page and its figures."""

import base64
import io
import re

import matplotlib
from matplotlib.image import imread

from dgcompact.report import page, plots

HOSTILE = '"><script>$\\nope_$</script>'


def figure_of(text):
    figure, all_axes = plots.panels(3)
    for axes in all_axes:
        axes.plot([0, 1], [0, 1], label=text)
        plots.label(axes, text, text, text)
    return figure


def test_text_is_text_in_every_place_of_a_page():
    blocks = [
        HOSTILE,
        page.Note(HOSTILE),
        page.Code(HOSTILE),
        page.Bullets([HOSTILE]),
        page.Headlines([(HOSTILE, HOSTILE)]),
        page.Table([HOSTILE], [[HOSTILE], [page.Verdict(True, HOSTILE)]], HOSTILE),
        page.Plot(figure_of(HOSTILE), HOSTILE),
    ]
    html = page.render_page(HOSTILE, [page.Section(HOSTILE, blocks)], HOSTILE)
    assert "<script" not in html
    assert html.count("&#34;&gt;&lt;script&gt;") == 17


def test_a_page_holds_its_pictures_and_links_only_to_itself():
    table = page.Table(["x", "n", "limit"], [[1 / 3, 123456, page.Verdict(False)]])
    sections = [page.Section("A", [page.Plot(figure_of("a"))]), page.Section("A", [table])]
    html = page.render_page("Title", sections)
    assert re.findall(r'href="#?([^"]*)"', html) == re.findall(r'<section id="([^"]*)"', html)
    (picture,) = re.findall(r'src="([^"]*)"', html)
    pixels = imread(io.BytesIO(base64.b64decode(picture.removeprefix("data:image/png;base64,"))))
    assert pixels.shape[1] > 3 * pixels.shape[0]
    assert re.findall(r"<td[^>]*>(.*)</td>", html) == ["0.3333", "123456", "fail"]


def test_plotting_is_repeatable_and_leaves_matplotlib_as_it_was(tmp_path):
    before = dict(dict.items(matplotlib.rcParams))  # raw: reading `backend` would set it
    saved = plots.save_png(figure_of("a"), tmp_path / "a.png")
    assert saved.read_bytes() == plots.png_bytes(figure_of("a"))
    assert dict(dict.items(matplotlib.rcParams)) == before
