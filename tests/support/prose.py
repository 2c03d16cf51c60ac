"""The English phrases in the source that can reach a document."""

import ast
import re
from pathlib import Path

import wabah

ROOT = Path(wabah.__file__).parent
FOLDERS = (
    "report",
    "analysis",
    "simulation",
    "experiments",
    "model/slips.py",
    "model/groups/indexed.py",
    "web/jobs.py",
)
# Folders and files, within those, whose strings never reach a document.
NOT_PROSE = (
    "writers",
    "language.py",
    "polish.py",
    "bibliography.py",
    "compiled",
    "cluster.py",
    "requests.py",
    "designs.py",
    "quantities.py",
)
# Several words, or one word with a capital.
PROSE = re.compile(r"[a-z]{2} | [a-z]{2}|^[A-Z][a-z]{3,}$")
# LaTeX, regular expressions, type annotations and the options of figures.
CODE = re.compile(
    r"\\[a-zA-Z,]|\(\?|\[\^|^outside |\| None$|^(fact|slack) \{\}$|^sum of v_k|^[a-z]+ (left|right|center)$"
)
# These look like prose, but are keys or parts of an error.
KEYS = {
    "delay roots",
    "Cayley",
    "Block",
    "offset points",
    "Date",
    "Creator",
    "Glyph .* missing from",
    "This",
}
KEYS |= {"the root", "the shift", "Kronecker", " needs ", "t inside"}


def _is_error(node):
    if isinstance(node, ast.Assert):
        return True
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("InputError", "ComputationError")


def _texts(node):
    """The strings under a node, with {} for each slot. Errors and docstrings are not translated."""
    is_remedy = isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") in ("remedy", "cause")
    if _is_error(node) or is_remedy or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        return
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
        children = [part.value for part in node.values if isinstance(part, ast.FormattedValue)]
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
        children = []
    else:
        children = ast.iter_child_nodes(node)
    for child in children:
        yield from _texts(child)


def _files():
    for folder in FOLDERS:
        for path in sorted((ROOT / folder).rglob("*.py")) or [ROOT / folder]:
            if set(path.relative_to(ROOT).parts).isdisjoint(NOT_PROSE):
                yield path


def phrases():
    """Each with the name of its file."""
    sources = (path.read_text(encoding="utf-8") for path in ROOT.rglob("*.py"))
    class_names = {name for source in sources for name in re.findall(r"^class (\w+)", source, re.M)}
    for path in _files():
        for text in _texts(ast.parse(path.read_text(encoding="utf-8"))):
            if PROSE.search(text) and not CODE.search(text) and text not in class_names and text not in KEYS:
                yield path.name, text
