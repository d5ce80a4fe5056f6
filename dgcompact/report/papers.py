"""The report of `papers`."""

from collections.abc import Sequence

from dgcompact.report.exhibits import exhibit_blocks
from dgcompact.report.page import Block, Headlines, Section, Table, Verdict, render_page
from dgcompact.studies.papers.chapter import Chapter


def page(chapters: Sequence[Chapter], subject: str) -> str:
    """A count of the agreements, then each paper's figures and claims."""
    holding = [claim.holds for chapter in chapters for claim in chapter.claims]
    summary: list[Block] = [
        "Each figure is recomputed from the paper's equations, with the misprints corrected, "
        "beside a numerical solver. Each table puts the paper's statements as tests. The papers "
        "show agreement by eye, so the limits are ours.",
        Headlines(
            [
                (str(holding.count(True)), "statements agree with the solvers"),
                (str(holding.count(False)), "differ"),
            ]
        ),
    ]
    sections = [Section("Summary", summary), *map(_section, chapters)]
    return render_page("The five papers, recomputed", sections, f"On {subject}, at 300 K")


def _section(chapter: Chapter) -> Section:
    blocks: list[Block] = [chapter.device]
    rows = [
        (c.source, c.statement, c.found, Verdict(c.holds, "agrees" if c.holds else "differs"))
        for c in chapter.claims
    ]
    blocks += [Table(("source", "statement", "found", ""), rows)] if rows else []
    blocks += [block for exhibit in chapter.exhibits for block in exhibit_blocks(exhibit)]
    return Section(chapter.title, blocks)
