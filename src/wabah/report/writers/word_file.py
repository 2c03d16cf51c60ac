"""An empty Word file that is set up for a chapter: its page, styles, numbered headings and page numbers."""
# not prose: the names of Word's styles, and XML

from typing import Any

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm

from wabah.messages import language
from wabah.report.writers.numbering import Kind
from wabah.report.writers.word_xml import field, printable

TEXT_POINTS = 11
LINE_CM = 16.6
SECTION_LIST, APPENDIX_LIST = 101, 102  # the ids of the two lists that number headings
_PAGE_WIDTH_CM, _PAGE_HEIGHT_CM = 21, 29.7  # A4
_LOCALES = {"en": "en-GB", "id": "id-ID"}
_FONT = '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:cs="Times New Roman"/>'
_KEPT = "<w:keepNext/><w:keepLines/>"


def _spacing(before: float, after: float) -> str:
    """From points."""
    return f'<w:spacing w:before="{round(20 * before)}" w:after="{round(20 * after)}" w:line="240" w:lineRule="auto"/>'


def _justified(how: str) -> str:
    return f'<w:jc w:val="{how}"/>'


def _heading(level: int, before: float, after: float) -> str:
    in_list = f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{SECTION_LIST}"/></w:numPr>' if level < 2 else ""
    return f'{_KEPT}{in_list}{_spacing(before, after)}<w:outlineLvl w:val="{level}"/>'


# By its id: the name of each style, its size in points, its bold or italic, and the properties of its paragraphs.
_STYLES = {
    "Normal": ("Normal", TEXT_POINTS, "", "<w:widowControl/>" + _spacing(0, 4)),
    "BodyText": ("Body Text", TEXT_POINTS, "", _spacing(2, 3) + _justified("both")),
    "Title": ("Title", 17, "<w:b/>", _spacing(0, 8) + _justified("center")),
    "Heading1": ("heading 1", 13, "<w:b/>", _heading(0, 11, 4)),
    "Heading2": ("heading 2", 11.5, "<w:b/>", _heading(1, 8, 3)),
    "Heading3": ("heading 3", TEXT_POINTS, "<w:i/>", _heading(2, 6, 2)),
    "Heading4": ("heading 4", TEXT_POINTS, "<w:i/>", _heading(3, 4, 2)),
    "Caption": ("caption", 10, "", "<w:keepLines/>" + _spacing(5, 5) + _justified("center")),
    "Theorem": ("Theorem", TEXT_POINTS, "<w:i/>", "<w:keepLines/>" + _spacing(7, 3) + _justified("both")),
    "Equation": ("Equation", TEXT_POINTS, "", _spacing(1.5, 1.5)),
    "TableText": ("Table Text", 10, "", _spacing(1, 1)),
    "Bibliography": ("Bibliography", TEXT_POINTS, "", _spacing(0, 3) + '<w:ind w:left="425" w:hanging="425"/>'),
}


def empty_file(title: str) -> Any:
    file: Any = docx.Document()
    page = file.sections[0]
    page.page_width = Cm(_PAGE_WIDTH_CM)
    page.page_height = Cm(_PAGE_HEIGHT_CM)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm((_PAGE_WIDTH_CM - LINE_CM) / 2)
    page.footer_distance = Cm(1.1)
    page_number = f"<w:p {nsdecls('w')}><w:pPr>{_justified('center')}</w:pPr>{field('PAGE', '1')}</w:p>"
    footer = page.footer.paragraphs[0]._p
    footer.getparent().replace(footer, parse_xml(page_number))
    _set_styles(file.styles.element)
    _add_lists(file.part.numbering_part.element)
    file.core_properties.title = printable(title)[:250]
    file.core_properties.author = ""
    file.core_properties.comments = ""
    return file


def _set_styles(styles: Any) -> None:
    for style in styles.findall(qn("w:style")):
        if style.get(qn("w:styleId")) in _STYLES:
            styles.remove(style)
        elif (link := style.find(qn("w:link"))) is not None and link.get(qn("w:val")) in _STYLES:
            styles.remove(style)  # the twin for characters of a style that is replaced
    for identifier, (name, points, emphasis, paragraphs) in _STYLES.items():
        default = ' w:default="1"' if identifier == "Normal" else ""
        parent = "" if default else '<w:basedOn w:val="Normal"/><w:next w:val="BodyText"/>'
        styles.append(
            parse_xml(
                f'<w:style {nsdecls("w")} w:type="paragraph"{default} w:styleId="{identifier}">'
                f'<w:name w:val="{name}"/>{parent}<w:qFormat/><w:pPr>{paragraphs}</w:pPr>'
                f'<w:rPr>{_FONT}{emphasis}<w:sz w:val="{round(2 * points)}"/></w:rPr></w:style>'
            )
        )
    for setting in styles.iter(qn("w:lang")):
        setting.set(qn("w:val"), _LOCALES[language()])


def _level(level: int, form: str, text: str, style: str = "") -> str:
    """A level of a list. One with a `style` numbers every paragraph of that style."""
    tied = f'<w:pStyle w:val="{style}"/>' if style else '<w:suff w:val="space"/>'
    indent = '<w:pPr><w:ind w:left="510" w:hanging="510"/></w:pPr>' if style else ""
    return (
        f'<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="{form}"/>{tied}'
        f'<w:lvlText w:val="{text}"/><w:lvlJc w:val="left"/>{indent}</w:lvl>'
    )


def _add_lists(numbering: Any) -> None:
    lists = {
        SECTION_LIST: _level(0, "decimal", "%1", "Heading1") + _level(1, "decimal", "%1.%2", "Heading2"),
        APPENDIX_LIST: _level(0, "upperLetter", f"{Kind.APPENDIX.word} %1.") + _level(1, "decimal", "%1.%2"),
    }
    for identifier, levels in lists.items():
        kind = '<w:multiLevelType w:val="multilevel"/>'
        definition = f'<w:abstractNum {nsdecls("w")} w:abstractNumId="{identifier}">{kind}{levels}</w:abstractNum>'
        numbering.find(qn("w:num")).addprevious(parse_xml(definition))  # the schema wants every definition first
        use = f'<w:num {nsdecls("w")} w:numId="{identifier}"><w:abstractNumId w:val="{identifier}"/></w:num>'
        numbering.append(parse_xml(use))
