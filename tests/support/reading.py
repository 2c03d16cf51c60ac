"""A chapter as its reader sees it."""

import re
from functools import cache

import sympy

import wabah
from wabah.messages import pieces
from wabah.report.document import Paragraph, Picture, Points, Section, Table, Theorem, every_block, inlines
from wabah.report.outline import chosen_topics
from wabah.report.writers.terminal import as_text


@cache
def analysis_of_example(name):
    return wabah.load(name).analyze()


@cache
def chapter_of_example(name):
    return analysis_of_example(name)._chapter()


def all_blocks(document):
    return list(every_block([*document.blocks, *document.appendix]))


def lines_of(block):
    match block:
        case Paragraph():
            return [block.content]
        case Points():
            return [line for _, line in block.items]
        case Table():
            return [block.caption, *(cell for row in block.header_and_rows for cell in row)]
        case Picture():
            return [block.caption]
        case Theorem():
            return [block.statement]
        case Section():
            return [block.title]
    return []


def pieces_of(document):
    """All that its lines are made of: words, and whatever their slots hold."""
    lines = (line for block in all_blocks(document) for line in lines_of(block))
    return [piece for line in lines for part in inlines(line) for piece in pieces(part)]


def text_of(analysis, sections=None):
    """With each paragraph on one line, and formulas in the model language."""
    return as_text(analysis._chapter(chosen_topics(sections)), 5000)


def parsed(text):
    names = {name: sympy.Symbol(name, positive=True) for name in re.findall(r"[A-Za-z]\w*", text) if name != "sqrt"}
    return sympy.sympify(text.replace("^", "**"), names)
