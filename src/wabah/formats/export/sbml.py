"""A model as SBML Level 3: each class is a species with a rate rule, so that its terms stay as they were written."""

from typing import Any
from xml.sax.saxutils import quoteattr

from wabah.formats.export.code import Notation, in_order, renamed, with_plain_lags
from wabah.formats.export.epi import history_lines, keyword_lines, one_line
from wabah.formats.foreign.sbml import KEPT
from wabah.formats.foreign.sbml_math import libsbml
from wabah.model.evaluation import evaluate
from wabah.model.expression import TIME, Expr
from wabah.model.model import Model

_RESERVED = {
    "time",
    "pi",
    "avogadro",
    "true",
    "false",
    "inf",
    "infinity",
    "nan",
    "notanumber",
    "exponentiale",
    "population",
}
_FORMS = {
    "log": "ln({})",
    "step": "piecewise(1, ({}) >= 0, 0)",
    "if": "piecewise({1}, {0}, {2})",
    "and": "(({}) && ({}))",
    "or": "(({}) || ({}))",
}


class _Reserved:
    def __contains__(self, name: object) -> bool:
        return str(name).lower() in _RESERVED


def as_sbml(model: Model) -> str:
    sbml, model = libsbml(), with_plain_lags(renamed(model, _Reserved()))
    document = sbml.SBMLDocument(3, 2)
    own, (constants, varying) = document.createModel(), in_order(model)
    own.setId("model" + "_" * ("model" in (*model.states, *model.parameters, *model.given)))
    own.setName(one_line(model.title))
    starts = {f"{state}(0)": state for state in model.states}
    # At the start a class is its initial value; elsewhere, that value must be written out.
    in_full = Notation(
        _FORMS, lambda name: f"({in_full(constants[name])})" if name in starts else "time" if name == TIME else name
    )
    at_start = Notation(_FORMS, lambda name: starts.get(name, name))

    def created(part: Any, name: str) -> Any:
        part.setId(name)
        part.setName(one_line(model.comments.get(name, "")))
        part.setConstant(name not in varying and name not in model.equations)
        return part

    def ruled(rule: Any, name: str, value: Expr, write: Notation) -> None:
        (rule.setSymbol if write is at_start else rule.setVariable)(name)
        rule.setMath(sbml.parseL3Formula(write(value)))

    created(own.createCompartment(), "population").setSize(1)
    for name in (*starts, *model.parameters, *model.definitions):
        part, value = (
            created(own.createSpecies() if name in starts else own.createParameter(), starts.get(name, name)),
            constants.get(name),
        )
        if name in starts:
            part.setCompartment("population")
            part.setHasOnlySubstanceUnits(True)
            part.setBoundaryCondition(False)
            ruled(own.createRateRule(), starts[name], model.equations[starts[name]], in_full)
        if name in varying:
            ruled(own.createAssignmentRule(), name, varying[name], in_full)
        elif value is not None and not value.names:
            (part.setInitialAmount if name in starts else part.setValue)(evaluate(value, {}))
        if value is not None and (value.names or "inv" in value.ops):
            ruled(own.createInitialAssignment(), starts.get(name, name), value, at_start)
    lines = "".join(f"<line text={quoteattr(line)}/>" for line in (*keyword_lines(model), *history_lines(model)))
    own.setAnnotation(f'<lines xmlns="{KEPT}">{lines}</lines>')
    return str(sbml.writeSBMLToString(document))
