"""The order of a chapter, and its sources."""

import wabah
from wabah.report.chapter import chapter


def test_the_chapter_is_in_order_and_cites_only_what_it_used():
    def parts(name):
        sections = chapter(wabah.load(name).analyze()._results).blocks
        return [section.title for section in sections], " ".join(block.content for block in sections[-1].blocks)

    titles, sources = parts("seis-delay")
    assert titles[:5] == ["Findings", "The model", "Well-posedness", "Equilibria", "The basic reproduction number"]
    assert titles[-5:] == ["Bifurcation", "Delay", "Sensitivity", "Simulation", "References"]
    assert "Breda" in sources
    assert "Shuai" not in sources
    assert "Watmough" not in parts("dengue-printed")[1]
