"""The tutorial is followed as a reader would follow it, and shows what the commands really print."""

import re
import shlex

from support import CHECKOUT

PAGE = (CHECKOUT / "docs" / "tutorial.md").read_text(encoding="utf-8")


def on_one_line(text):
    """Where a line breaks depends on the width of the terminal."""
    return " ".join(text.split())


def test_the_commands_print_what_the_page_shows(run, tmp_path):
    printed, excerpts = "", 0
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", PAGE, re.M | re.S):
        if kind == "epi":
            with (tmp_path / "measles.epi").open("a", encoding="utf-8") as model:
                model.write(block)
        elif kind == "sh":
            command, *words = shlex.split(block)
            finished = run(*words)
            # The page has one claim that is wrong on purpose.
            assert (command, finished.status) == ("wabah", 1 if words[0] == "check" else 0), finished.err
            printed = on_one_line(finished.out)
        else:
            for excerpt in block.split("...\n"):
                assert on_one_line(excerpt) in printed
                excerpts += 1
    assert excerpts >= 8
    assert {path.name for path in tmp_path.iterdir()} == {"measles.epi", "runs.png", "diagram.png", "chapter.html"}


def test_every_link_in_the_manual_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    links = 0
    for page in [CHECKOUT / "README.md", *(CHECKOUT / "docs").glob("*.md")]:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name} links to {name}"
            assert not anchor or anchor in anchors(target), f"{page.name} links to {name}#{anchor}"
            links += 1
    assert links > 30
